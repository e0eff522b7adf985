#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/detail/stored_links.hpp>

namespace overlap::detail {

SmallMatrix SmallMatrix::operator*(const SmallMatrix& right) const {
  SmallMatrix product;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) product.entries[i][j] += entries[i][k] * right.entries[k][j];
    }
  }
  return product;
}

SmallMatrix SmallMatrix::dagger() const {
  SmallMatrix adjoint;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) adjoint.entries[i][j] = std::conj(entries[j][i]);
  }
  return adjoint;
}

StoredLinks::StoredLinks(io::InputFile& links, const io::GaugeHeader& header)
    : file_(links), header_(header) {
  std::copy(header.extents.begin(), header.extents.end(), extents_.begin());
}

Coordinates StoredLinks::next(Coordinates site, int mu) const {
  site[mu] = (site[mu] + 1) % extents_[mu];
  return site;
}

SmallMatrix StoredLinks::link(const Coordinates& site, int mu) const {
  const io::StoredSites& stored = header_.sites;
  const int n = header_.colours;
  const std::size_t bytes = stored.number.bytes * (stored.real ? 1 : 2);
  std::array<Complex, 9> rows{};
  for (int k = 0; k < header_.rows * n; ++k) {
    const int entry = mu * header_.rows * n + k;
    std::array<char, sizeof(Complex)> number{};
    file_.read(stored.locate(site, entry / stored.run_length) + entry % stored.run_length * bytes,
               bytes, number.data());
    rows[k] = {stored.number(number.data()), stored.number(&number[stored.number.bytes])};
  }
  if (header_.rows < n) complete_last_row(rows.data(), n);
  SmallMatrix matrix;
  for (int k = 0; k < n * n; ++k) matrix.entries[k / n][k % n] = rows[k];
  return matrix;
}

double StoredLinks::plaquette(const Coordinates& site, int mu, int nu,
                              const SmallMatrix& across) const {
  return (link(site, mu) * link(next(site, mu), nu) * (link(site, nu) * across).dagger())
             .real_trace() /
         header_.colours;
}

std::vector<Coordinates> StoredLinks::sample() const {
  constexpr std::size_t runs = 61;  // a prime, so that they start at all sorts of coordinates
  constexpr std::size_t run_length = 32;
  const std::size_t volume = volume_of(extents_);
  std::vector<Coordinates> sites;
  for (std::size_t run = 0; run < runs; ++run) {
    const std::size_t first = volume * run / runs;
    for (std::size_t at = first; at < std::min(first + run_length, volume * (run + 1) / runs); ++at)
      sites.push_back(site_at(at, extents_));
  }
  return sites;
}

double StoredLinks::mean_plaquette() const {
  double sum = 0;
  const std::vector<Coordinates> sites = sample();
  const int planes = static_cast<int>(header_.extents.size()) - 1;
  for (const Coordinates& site : sites) {
    for (int nu = 1; nu <= planes; ++nu) sum += plaquette(site, 0, nu, link(next(site, nu), 0));
  }
  return sum / planes / static_cast<double>(sites.size());
}

}  // namespace overlap::detail
