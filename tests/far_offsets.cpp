// Puts an offset past 2^31 through each accessor. The fields lie in a range of addresses of which
// only a few pages are ever touched.
#include <cstdio>

#include <sys/mman.h>

#include <overlap/core/algebra/detail/pack_matrix.hpp>
#include <overlap/core/fields/detail/link_packs.hpp>
#include <overlap/core/fields/site_data.hpp>
#include <overlap/core/fields/views.hpp>
#include <overlap/operators/kernel/detail/site_access.hpp>

#ifdef OVERLAP_ON_GPU

int main() { std::puts("SKIPPED: a GPU cannot leave its pages untouched"); }

#else

namespace {

using namespace overlap;
using namespace overlap::detail;
using Number = Kokkos::complex<double>;

constexpr std::size_t range_bytes = std::size_t{64} << 30U;
int failures = 0;

void expect(bool holds, const char* accessor) {
  std::printf("%s %s\n", holds ? "right:" : "WRONG:", accessor);
  failures += holds ? 0 : 1;
}

/// In either layout, the last number of a field is the last imaginary part of its last site.
double& last_of(const Field& field) {
  expect(field.reals() > std::size_t{1} << 31U, "the field is long enough");
  return field.data()[field.reals() - 1];
}

void check_spinors(const SpinorSpace& spinors, const Field& x) {
  const auto site = static_cast<int>(spinors.lattice().local_volume() - 1);
  double& last = last_of(x);
  const SiteValues values(x, 12);
  expect(&values(values.places.of(site), 11, 1) == &last, "SiteValues");
  expect(&flat(x)(x.reals() - 1) == &last, "flat");
  expect(&FieldView(x).im(static_cast<long>(x.space().size) - 1) == &last, "FieldView");
  const SpinorView psi(spinors, x);
  psi.set(site, 3, 2, Number(1, 2));
  expect(last == 2 && psi(site, 3, 2) == Number(1, 2), "SpinorView");
  std::vector<Complex> written(12, {3, 4});
  write_slots(x, 12, {site}, written.data());
  expect(last == 4 && read_slots(x, 12, {site}) == written, "write_slots and read_slots");

  using P = Pack<double, full_lanes>;
  const auto ends_field = [&](const P& pack) {
    return reinterpret_cast<const double*>(&pack + 1) == &last + 1;
  };
  const auto matrix = PackMatrix<P>::of(x);
  expect(ends_field(matrix(matrix.rows - 1, 0, 1)), "PackMatrix");
  const StripArray<P, 12> strips(matrix.data, spinors.layout().strips());
  expect(ends_field(Entries<P, 12>(strips, spinors.layout().strips() - 1)(11, 1)),
         "the sweep's Entries");
}

void check_links(const GaugeField& gauge) {
  const auto site = static_cast<int>(gauge.lattice().local_volume() - 1);
  double& last = last_of(gauge.links());
  const Links<3> links(gauge);
  ColourMatrix<double, 3> u{};
  u.at[2][2].im = 5;
  links.store(site, 3, u);
  expect(last == 5 && links.load(site, 3).at[2][2].im == 5, "Links");
  WritableLinkView(gauge).set(site, 3, 2, 2, Number(6, 7));
  expect(last == 7 && LinkView(gauge)(site, 3, 2, 2) == Number(6, 7), "LinkView");

  const PaddedBlock block(gauge.layout());
  const Coordinates corner = gauge.layout().site_in(site);
  long position = 0;
  for (int mu = 0; mu < 4; ++mu) position += (corner[mu] + 1) * block.stride(mu);
  const memory::Buffer<long> positions("test::far_position", std::vector<long>{position});
  const SiteList list(positions);
  const LinkPacks<3> packs(PaddedLinks(block, gauge));
  for_each("test::far_links", 1, 1, [=](long) {
    auto link = packs.load(list[0], 3);
    link.at[2][2].im += 1;
    packs.store(list[0], 3, link);
  });
  fence();
  expect(last == 8, "LinkPacks");
}

std::shared_ptr<const Layout> layout_of(const std::vector<int>& extents) {
  const Lattice lattice(extents);
  return std::make_shared<Layout>(lattice, double_lanes_for(lattice), 1000);
}

}  // namespace

int main(int argc, char** argv) try {
  const Runtime runtime(argc, argv);
  void* const range = mmap(nullptr, range_bytes, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (range == MAP_FAILED)
    return std::puts("SKIPPED: this system does not lend so many addresses") < 0 ? 1 : 0;
  const std::shared_ptr<void> storage(range, [](void* start) { munmap(start, range_bytes); });
  {
    const SpinorSpace spinors(layout_of({96, 96, 96, 104}), 3);
    check_spinors(spinors, Field::in_memory(storage, spinors.space()));
  }
  const auto layout = layout_of({72, 72, 72, 88});
  check_links(GaugeField(layout, 3, GaugeField::Storage::full,
                         Field::in_memory(storage, layout->space(36))));
  return failures;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}

#endif
