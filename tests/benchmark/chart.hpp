#pragma once

#include <optional>
#include <string>
#include <vector>

namespace hartwave::test {

struct Curve {
  struct Point {
    double ebn0_db;
    double share;  ///< Of the frames, recovered.
  };

  std::string name;
  std::string colour;
  std::string dashes = "none";
  std::vector<Point> points;

  /// Where it first rises through this share.
  [[nodiscard]] std::optional<double> ebn0_db_at(double share) const;
};

/// An SVG picture of curves that all span the same noise levels.
[[nodiscard]] std::string draw(const std::vector<Curve>& curves);

}  // namespace hartwave::test
