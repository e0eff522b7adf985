#pragma once

#include <map>
#include <string>
#include <vector>

namespace overlap::drivers {

/// The colour and the shape of each name on one page. A method has its own on every page, and no
/// other name takes the colour of a method that is there. The shapes tell them apart in grey.
class Styles {
 public:
  explicit Styles(const std::vector<std::string>& names);

  /// Black without a name.
  std::string colour(const std::string& name) const;
  /// The same `turn` gives a name the same shape; a panel takes the next if that is in use.
  std::string shape(const std::string& name, int turn = 0) const;
  static std::string dashes(int machine);
  static constexpr int shapes = 8;

 private:
  std::size_t number_of(const std::string& name) const;

  std::map<std::string, std::size_t> numbers_;
};

/// `paint` has its fill and stroke.
std::string svg_marker(double x, double y, const std::string& shape, const std::string& paint);
/// What marks a prediction.
std::string svg_cross(double x, double y, const std::string& colour);

}  // namespace overlap::drivers
