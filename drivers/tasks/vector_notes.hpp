#pragma once

#include <overlap/core/io/array_file.hpp>
#include <overlap/drivers/output/version.hpp>

namespace overlap::drivers {

/// What a file says of its vectors beside their own lists. `identity` is that of Quarks, or empty.
inline io::ArrayNotes vector_notes(const std::string& contents, const std::string& identity) {
  io::ArrayNotes notes{{{"contents", contents}, {"creator", std::string("overlap ") + version}},
                       {}};
  if (identity.empty()) return notes;
  notes.texts.emplace_back("kernel", identity);
  notes.texts.emplace_back("conventions",
                           "H psi(x) = gamma5 (psi(x) - kappa sum_mu [(1 - gamma_mu) U_mu(x) psi(x "
                           "+ mu) + (1 + gamma_mu) "
                           "U_mu(x - mu)^dagger psi(x - mu)] + the clover term); "
                           "D(m) = [(1 + m) + (1 - m) gamma5 sign(H)] / 2");
  return notes;
}

}  // namespace overlap::drivers
