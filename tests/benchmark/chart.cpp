#include "chart.hpp"

#include <fmt/format.h>

#include <cmath>

namespace hartwave::test {

std::optional<double> Curve::ebn0_db_at(double share) const {
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Point below = points[i - 1];
    const Point above = points[i];
    if (above.share >= share)
      return std::lerp(below.ebn0_db, above.ebn0_db, (share - below.share) / (above.share - below.share));
  }
  return std::nullopt;
}

std::string draw(const std::vector<Curve>& curves) {
  constexpr double kLeft = 64;
  constexpr double kRight = 570;
  constexpr double kTop = 44;
  constexpr double kBottom = 340;
  const double first_db = curves.front().points.front().ebn0_db;
  const double last_db = curves.front().points.back().ebn0_db;
  const auto x = [&](double ebn0_db) { return std::lerp(kLeft, kRight, (ebn0_db - first_db) / (last_db - first_db)); };
  const auto y = [&](double share) { return std::lerp(kBottom, kTop, share); };

  std::string svg =
      "<svg xmlns='http://www.w3.org/2000/svg' width='820' height='400' font-family='sans-serif' font-size='14'>\n"
      "<rect width='820' height='400' fill='white'/>\n";
  const auto text = [&](double left, double top, const char* anchor, const std::string& words) {
    svg += fmt::format("<text x='{:.0f}' y='{:.0f}' text-anchor='{}'>{}</text>\n", left, top, anchor, words);
  };
  const auto line = [&](const std::string& path, const std::string& colour, const std::string& dashes, double width) {
    svg += fmt::format("<path d='M{}' fill='none' stroke='{}' stroke-dasharray='{}' stroke-width='{}'/>\n", path,
                       colour, dashes, width);
  };

  text(kLeft, 24, "start", "Frames of 35 bytes recovered whole, in white noise");
  text((kLeft + kRight) / 2, kBottom + 46, "middle", "Eb/N0 (dB): less noise to the right");
  for (const int percent : {0, 25, 50, 75, 90, 100}) {
    line(fmt::format("{} {:.0f}H{}", kLeft, y(percent / 100.0), kRight), "#ddd", "none", 1);
    text(kLeft - 8, y(percent / 100.0) + 5, "end", fmt::format("{} %", percent));
  }
  for (auto ebn0_db = static_cast<int>(first_db); ebn0_db <= last_db; ebn0_db += 2) {
    line(fmt::format("{:.0f} {}V{}", x(ebn0_db), kTop, kBottom), "#ddd", "none", 1);
    text(x(ebn0_db), kBottom + 22, "middle", std::to_string(ebn0_db));
  }
  double legend_top = kTop + 10;
  for (const Curve& curve : curves) {
    std::string path;
    for (const Curve::Point point : curve.points)
      path += fmt::format(" {:.0f} {:.0f}", x(point.ebn0_db), y(point.share));
    line(path, curve.colour, curve.dashes, 2.5);
    line(fmt::format("{} {}h36", kRight + 16, legend_top), curve.colour, curve.dashes, 2.5);
    text(kRight + 60, legend_top + 5, "start", curve.name);
    legend_top += 28;
  }
  return svg + "</svg>\n";
}

}  // namespace hartwave::test
