#pragma once

#include <string>
#include <vector>

#include <overlap/drivers/report/figures.hpp>

namespace overlap::drivers {

/// Draws in the styles of one page, and keeps what it has drawn.
class Gallery {
 public:
  /// With all that the page will show.
  Gallery(const std::vector<Study>& studies, const std::vector<Plot>& others);

  /// The panels of one drawing stand together, and lone ones side by side.
  std::string html(const std::vector<Drawing>& drawings);
  const std::vector<Figure>& figures() const { return figures_; }

 private:
  Styles styles_;
  std::vector<Figure> figures_;
};

/// One for each, from its title and panel, in letters that any file system takes.
Names file_names(const std::vector<Figure>& figures);

}  // namespace overlap::drivers
