#include <overlap/core/fields/detail/padded_links.hpp>
#include <overlap/core/fields/detail/storage.hpp>
#include <overlap/core/kokkos/colour.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::detail {

inline void gather_links(const PaddedLinks& links, int matrix, const memory::Buffer<int>& sent,
                         double* outgoing) {
  const SiteValues values(links.values(), links.entries());
  const auto ghosts = flat(links.ghosts());
  const auto slots = flat(sent);
  const long reals = 2L * links.rows() * links.colours();
  const long site_reals = 2L * links.entries();
  const Flat<double> gathered(outgoing, sent.size() * reals);
  const auto volume = static_cast<long>(links.block().layout().lattice().local_volume());
  for_each(
      "overlap::ghosts::gather", slots.size(), 50, KOKKOS_LAMBDA(long i) {
        const int slot = slots(i);
        const Place place = values.places.of(slot);
        for (long k = 0; k < reals; ++k) {
          const long real = matrix * reals + k;
          gathered(i * reals + k) = slot < volume ? values(place, real / 2, real % 2)
                                                  : ghosts((slot - volume) * site_reals + real);
        }
      });
}

inline void scatter_links(const PaddedLinks& links, int matrix, const PaddedBlock::Faces& faces,
                          double* incoming) {
  const auto ghosts = flat(links.ghosts());
  const long reals = 2L * links.rows() * links.colours();
  const long site_reals = 2L * links.entries();
  const auto first = static_cast<long>(faces.first_ghost);
  const Flat<double> arrived(incoming, faces.sent_slots.size() * reals);
  for_each(
      "overlap::ghosts::scatter", faces.sent_slots.size(), 20, KOKKOS_LAMBDA(long i) {
        for (long k = 0; k < reals; ++k)
          ghosts((first + i) * site_reals + matrix * reals + k) = arrived(i * reals + k);
      });
}

void PaddedLinks::fetch_ghosts(int matrix) {
  const std::vector<PaddedBlock::Faces>& all = block_->faces();
  if (ghosts_.size() == 0 && !all.empty())
    ghosts_ = memory::Buffer<double>("overlap::ghosts::links", block_->ghosts() * 2 * entries());
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (i == exchanges_.size()) {
      const std::size_t bytes = all[i].sent_slots.size() / 2 * sizeof(Complex) * rows_ * colours_;
      const std::vector<FaceExchange::Face> both{{all[i].mu, -1, bytes}, {all[i].mu, 1, bytes}};
      exchanges_.emplace_back(block_->layout().lattice(), both);
    }
    FaceExchange& exchange = exchanges_[i];
    gather_links(*this, matrix, all[i].sent_slots, reinterpret_cast<double*>(exchange.outgoing()));
    exchange.start();
    exchange.finish();
    scatter_links(*this, matrix, all[i], reinterpret_cast<double*>(exchange.incoming()));
  }
}

PaddedLinks& PaddedLinks::fetch_ghosts() {
  for (int matrix = 0; matrix < count_; ++matrix) fetch_ghosts(matrix);
  return *this;
}

bool has_unitary_rows(const GaugeField& gauge) {
  if (gauge.colours() != 3 || gauge.rows() != 2) return false;
  const SiteValues values(gauge.links(), gauge.entries());
  const int entries = gauge.entries();
  const double defect = max_over(
      "overlap::gauge::unitarity", gauge.lattice().local_volume(),
      KOKKOS_LAMBDA(long slot, double& largest) {
        const Place place = values.places.of(slot);
        for (int first = 0; first < entries; first += 6) {
          ComplexPack<double> lengths{-1, -1};
          ComplexPack<double> across{};
          for (int k = first; k < first + 3; ++k) {
            const ComplexPack<double> a{values(place, k, 0), values(place, k, 1)};
            const ComplexPack<double> b{values(place, k + 3, 0), values(place, k + 3, 1)};
            lengths = {lengths.re + squared_size(a), lengths.im + squared_size(b)};
            across = add_product(across, conjugate(a), b);
          }
          const double square = squared_size(lengths) + squared_size(across);
          largest = square > largest ? square : largest;
        }
      });
  return sqrt(ranks::max(defect)) < 2e-14;
}

}  // namespace overlap::detail
