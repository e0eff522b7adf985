#include <algorithm>

#include <fmt/format.h>

#include <overlap/core/runtime/errors.hpp>
#include <overlap/core/runtime/ranks.hpp>
#include <overlap/core/runtime/text.hpp>
#include <overlap/solvers/sign/sign_settings.hpp>

namespace overlap {

const detail::MethodTraits& detail::traits_of(Method method) {
  for (const MethodTraits& row : sign_methods) {
    if (row.method == method) return row;
  }
  throw InputError(fmt::format("there is no sign method number {}", static_cast<int>(method)));
}

double sign_vectors(const SignSettings& settings, double rows) {
  const detail::MethodTraits& method = detail::traits_of(settings.method);
  const double vectors = method.vectors.with(std::max(settings.poles, 1)) + 1.0 + settings.deflate;
  // While a dense sign is worked out, the host holds up to four matrices.
  if (method.dense != nullptr) return vectors + 4 * rows;
  // WorkSpace says why single precision takes half a vector.
  return vectors + (settings.precision == Precision::mixed ? 0.5 : 0);
}

double vectors_in_memory(const SignSettings& settings, double rows) {
  return settings.memory / (rows / ranks::planned_count() * sizeof(Complex));
}

void check_sign_settings(const SignSettings& settings, double rows) {
  if (!(settings.tolerance > 0 && settings.tolerance < 1)) {
    throw InputError(fmt::format("the sign function's tolerance must lie between 0 and 1; it is {}",
                                 settings.tolerance));
  }
  const int most_poles =
      settings.approximation == Approximation::polar ? pole_limit : zolotarev_pole_limit;
  if (settings.poles < 0 || settings.poles > most_poles) {
    throw InputError(fmt::format("this approximation takes at most {} poles, not {}", most_poles,
                                 settings.poles));
  }
  if (settings.block < 0 || settings.block > block_limit)
    throw InputError(
        fmt::format("a block has at most {} sources, not {}", block_limit, settings.block));
  const Interval range = settings.range;
  if (settings.has_range() && !(range.low > 0 && range.low <= range.high && range.high < 1e150)) {
    throw ArgumentError(
        "SignSettings::range",
        fmt::format(
            "the range of |H| must be two positive numbers, the smaller first; it is {} to {}",
            range.low, range.high));
  }
  if (!(settings.workload >= 0))
    throw InputError(fmt::format("a workload must be 0 or more; it is {}", settings.workload));
  if (!(settings.chance_of_wrong_range >= 1e-30 && settings.chance_of_wrong_range < 1)) {
    throw InputError(
        fmt::format("the chance of a wrong range must lie between 1e-30 and 1; it is {}",
                    settings.chance_of_wrong_range));
  }
  const double vector_bytes = rows / ranks::planned_count() * sizeof(Complex);
  SignSettings leanest = settings;
  leanest.method = Method::two_pass;
  leanest.precision = Precision::full;
  const double least = sign_vectors(leanest, rows) * vector_bytes;
  if (least > settings.memory) {
    throw InputError(
        fmt::format("no method fits: the memory allowed is {}, and even two-pass needs {}{}",
                    format_bytes(settings.memory), format_bytes(least),
                    settings.deflate > 0 ? " with these deflated modes" : ""));
  }
  if (detail::traits_of(settings.method).dense == nullptr) return;
  if (ranks::planned_count() > 1)
    throw InputError(fmt::format("{} runs on one rank only; two-pass runs on any number",
                                 name_of(settings.method)));
  if (rows > dense_row_limit) {
    throw InputError(fmt::format(
        "{} takes at most {} rows, and H has {}, which would need {}; two-pass would fit, in {}",
        name_of(settings.method), dense_row_limit, rows,
        format_bytes(sign_vectors(settings, rows) * vector_bytes), format_bytes(least)));
  }
}

}  // namespace overlap
