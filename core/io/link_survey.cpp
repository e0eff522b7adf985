#include <algorithm>
#include <array>
#include <cmath>

#include <overlap/core/fields/gauge_field.hpp>
#include <overlap/core/io/link_survey.hpp>
#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>

namespace overlap::io {
namespace {

using detail::off_the_group;

bool is_unitary(const Complex* u, int n) {
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) {
      Complex product = i == j ? -1 : 0;
      for (int k = 0; k < n; ++k) product += u[i * n + k] * std::conj(u[j * n + k]);
      if (!(std::norm(product) < off_the_group * off_the_group)) return false;
    }
  }
  return true;
}

}  // namespace

LinkSurvey::LinkSurvey(Layout layout, int colours, int stored_rows)
    : layout_(std::move(layout)), colours_(colours), rows_(stored_rows) {
  if (colours > 3 || stored_rows < std::max(1, colours - 1) || stored_rows > colours)
    throw InputError("LinkSurvey: a link has 1 to 3 colours, and lacks at most its last row");
}

std::vector<Complex> LinkSurvey::complete(const std::vector<int>& slots,
                                          const std::vector<Complex>& stored) {
  const Lattice& lattice = layout_.lattice();
  if (stored.size() != slots.size() * lattice.dimensions() * rows_ * colours_)
    throw InputError("LinkSurvey::complete: stored does not hold the links of these slots");
  const int time = lattice.dimensions() - 1;
  const std::ptrdiff_t colours = colours_;
  std::vector<Complex> matrices(stored.size() / rows_ * colours_);
  const Complex* rows = stored.data();
  Complex* link = matrices.data();
  for (const int slot : slots) {
    const bool last_slice =
        lattice.origin()[time] + layout_.site_in(slot)[time] + 1 == lattice.global()[time];
    for (int mu = 0; mu <= time; ++mu, rows += rows_ * colours, link += colours * colours) {
      std::copy_n(rows, rows_ * colours, link);
      if (rows_ < colours_) detail::complete_last_row(link, colours_);
      look_at(link, last_slice && mu == time);
    }
  }
  return matrices;
}

void LinkSurvey::look_at(Complex* link, bool crosses_time_boundary) {
  const int n = colours_;
  double norm2 = 0;
  for (int k = 0; k < n * n; ++k) norm2 += std::norm(link[k]);
  double trace = 0;
  for (int k = 0; k < n * n; k += n + 1) trace += link[k].real();
  // Kahan's sum. Equal links all round the same way, and a million of them would miss the header.
  const double term = trace / n - trace_rounding_;
  const double sum = trace_sum + term;
  trace_rounding_ = (sum - trace_sum) - term;
  trace_sum = sum;
  if (!(norm2 < 1e30)) {  // below this, a plaquette of four such links stays finite
    ++not_finite;
    return;
  }
  Complex determinant = 0;
  std::array<Complex, 9> completed{};
  std::copy_n(link, n * n, completed.begin());
  detail::complete_last_row(completed.data(), n);
  const Complex* const implied = &completed[(n - 1) * n];
  for (int j = 0; j < n; ++j) determinant += link[(n - 1) * n + j] * std::conj(implied[j]);
  if (norm2 == 0) {
    ++zero;
  } else if (!is_unitary(link, n)) {
    ++not_unitary;
  } else if (n == 3 && crosses_time_boundary && std::norm(determinant + 1.0) < off_the_group) {
    ++with_boundary_sign;
    for (int k = 0; k < n * n; ++k) link[k] = -link[k];
  } else if (std::norm(determinant - 1.0) > off_the_group) {
    ++other_determinant;
  }
  for (int j = 0; j < n; ++j)
    needs_last_row =
        needs_last_row || std::norm(link[(n - 1) * n + j] - implied[j]) >
                              detail::implied_row_tolerance * detail::implied_row_tolerance;
}

void LinkSurvey::gather_from_all_ranks() {
  for (double* count :
       {&not_finite, &zero, &not_unitary, &with_boundary_sign, &other_determinant, &trace_sum})
    *count = ranks::sum(*count);
  needs_last_row = ranks::max(needs_last_row ? 1 : 0) > 0;
}

}  // namespace overlap::io
