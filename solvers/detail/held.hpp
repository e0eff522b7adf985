#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <typeinfo>

#include <overlap/core/runtime/errors.hpp>

namespace overlap::detail {

/// A member that lets a Held tell whether its object is still there. A copy has a life of its own.
class Lifetime {
 public:
  Lifetime() = default;
  Lifetime(const Lifetime& /*other*/) {}
  Lifetime& operator=(const Lifetime& /*other*/) { return *this; }  // NOLINT(cert-*,bugprone-*)

  std::weak_ptr<void> watch() const { return token_; }

 private:
  std::shared_ptr<void> token_ = std::make_shared<char>();
};

/// Enables an overload for a temporary that is a Base and can be moved.
template <class Temporary, class Base>
using IfMovableTemporary = std::enable_if_t<std::is_base_of_v<Base, Temporary> &&
                                            std::is_constructible_v<Temporary, Temporary&&>>;

/// A reference that cannot dangle. It takes over a temporary, and notices when anything
/// else is gone.
template <class T>
class Held {
 public:
  Held(const T& object, const char* name)
      : object_(&object), alive_(object.lifetime_.watch()), name_(name) {}

  template <class Temporary, class = IfMovableTemporary<Temporary, T>>
  static Held taking(Temporary&& temporary, const char* name) {
    // Moving only the base of an object would make it another operator.
    if (typeid(temporary) != typeid(Temporary)) return Held(temporary, name);
    const std::shared_ptr<const T> owned =
        std::make_shared<Temporary>(std::forward<Temporary>(temporary));
    Held held(*owned, name);
    held.owned_ = owned;
    return held;
  }

  const T& get() const {
    if (alive_.expired())
      throw InputError(std::string(name_) + " has been destroyed, and must outlive it");
    return *object_;
  }

 private:
  const T* object_;
  std::weak_ptr<void> alive_;
  const char* name_;
  std::shared_ptr<const T> owned_;
};

}  // namespace overlap::detail
