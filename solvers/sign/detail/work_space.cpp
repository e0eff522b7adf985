#include <algorithm>

#include <overlap/solvers/sign/detail/work_space.hpp>

namespace overlap::detail {
namespace {

/// In single-precision vectors: where the double-precision ones start, and how many there are.
struct SharedMemory {
  int lead = 1, total = 0;

  SharedMemory(const HermitianOperator& h, int vectors) {
    const std::size_t single = std::max<std::size_t>(1, h.single_precision()->space().stored());
    const std::size_t full = 2 * h.space().stored();
    const auto singles_for = [&](std::size_t floats) {
      return static_cast<int>((floats + single - 1) / single);
    };
    if (2 * single > full) lead = singles_for(vectors * (2 * single - full));
    total = std::max(lead + singles_for(vectors * full), vectors + 1);
  }
};

void share_memory(WorkSpace& work, const HermitianOperator& h, int vectors) {
  const int lead = SharedMemory(h, vectors).lead;
  work.doubles = Field::inside(work.singles.slice(lead, work.singles.columns() - lead), h.space())
                     .slice(0, vectors);
}

}  // namespace

WorkSpace::WorkSpace(const HermitianOperator& h, int vectors, bool mixed) {
  if (!mixed) {
    doubles = Field("overlap::sign::work", h.space(), vectors);
    return;
  }
  singles = SingleField("overlap::sign::work", h.single_precision()->space(),
                        SharedMemory(h, vectors).total);
  share_memory(*this, h, vectors);
}

WorkSpace WorkSpace::for_shorter(const HermitianOperator& h) const {
  WorkSpace work;
  if (singles.columns() == 0) {
    work.doubles = Field::inside(doubles, h.space()).slice(0, doubles.columns());
  } else {
    work.singles = SingleField::inside(singles, h.single_precision()->space());
    share_memory(work, h, doubles.columns());
  }
  return work;
}

double WorkSpace::bytes(const HermitianOperator& h, int vectors, bool mixed) {
  if (!mixed) return 1.0 * vectors * static_cast<double>(h.space().stored()) * sizeof(Complex);
  return 2.0 * SharedMemory(h, vectors).total *
         static_cast<double>(h.single_precision()->space().stored()) * sizeof(float);
}

}  // namespace overlap::detail
