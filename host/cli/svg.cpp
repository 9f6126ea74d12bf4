#include "cli/svg.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/text.hpp"

namespace denselp::cli {
namespace {

std::string escaped(std::string_view words) {
  std::string text;
  for (const char c : io::printable(words)) {
    text += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string(1, c);
    if (text.ends_with("\xEF\xBF\xBE") || text.ends_with("\xEF\xBF\xBF")) text.back() = '\xBD';  // XML forbids these.
  }
  return text;
}

}  // namespace

Scale Scale::around(std::string label, const std::vector<double>& values, double margin) {
  constexpr double kWidest = 1e300;
  double low = kWidest;
  double high = -kWidest;
  for (const double value : values) {
    if (!(std::abs(value) < kWidest)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  if (low > high) low = high = 0;
  const double size = std::max(std::abs(low), std::abs(high));
  const double spare =
      high - low > std::max(1e-9 * size, 1 / kWidest) ? margin * (high - low) : std::max(1.0, size / 10);
  return {std::move(label), low - spare, high + spare};
}

double Scale::fraction(double value) const {
  return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

std::vector<double> Scale::ticks() const {
  std::vector<double> ticks;
  if (logarithmic) {
    for (int power = static_cast<int>(std::floor(std::log10(low))); std::pow(10, power) <= high; ++power) {
      for (const double digit : {1, 2, 5}) {
        const double tick = digit * std::pow(10, power);
        if (tick >= low && tick <= high && (digit == 1 || high < 30 * low)) ticks.push_back(tick);
      }
    }
    return ticks;
  }
  const double rough = (high - low) / 7;
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  const double step = std::max(decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2), whole ? 1.0 : 0.0);
  for (int k = 0; (std::ceil(low / step) + k) * step <= high; ++k) ticks.push_back((std::ceil(low / step) + k) * step);
  return ticks;
}

Svg::Svg(int width, int height, std::string_view title) {
  add(fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
                  R"(font-family="sans-serif" font-size="12" fill="#222">)",
                  width, height));
  add(fmt::format(R"(<title>{}</title><rect width="100%" height="100%" fill="white"/>)", escaped(title)));
  text({20, 28}, title, R"(font-size="15" font-weight="bold")");
}

void Svg::text(Point at, std::string_view words, std::string_view attributes) {
  add(fmt::format(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", at.x, at.y, attributes, escaped(words)));
}

void Svg::key(Point at, std::string_view words, std::string_view style) {
  add(fmt::format(R"(<path d="M{:.1f} {:.1f}h22" {}/>)", at.x, at.y - 4, style));
  text({at.x + 29, at.y}, words);
}

Panel::Panel(Svg& svg, Point corner, Point size, Scale x, Scale y)
    : svg_(svg), corner_(corner), size_(size), x_(std::move(x)), y_(std::move(y)) {
  constexpr std::string_view kCentred = R"(text-anchor="middle")";
  const auto tick_text = [](double tick, const Scale& scale) {
    if (scale.logarithmic && tick >= 1e4)
      return tick < 1e6 ? fmt::format("{:g}k", tick / 1e3) : fmt::format("{:g}M", tick / 1e6);
    const bool narrow = !scale.logarithmic && scale.high - scale.low < 1e-4 * std::abs(tick);
    return fmt::format("{:.{}g}", tick + 0.0, narrow ? 11 : 6);
  };
  for (const double tick : x_.ticks()) {
    path({{tick, y_.low}, {tick, y_.high}}, stroke("#e8e8e8", 1));
    svg_.text({place({tick, y_.low}).x, corner.y + size.y + 17}, tick_text(tick, x_), kCentred);
  }
  for (const double tick : y_.ticks()) {
    path({{x_.low, tick}, {x_.high, tick}}, stroke("#e8e8e8", 1));
    svg_.text({corner.x - 7, place({x_.low, tick}).y + 4}, tick_text(tick, y_), R"(text-anchor="end")");
  }
  path({{x_.low, y_.low}, {x_.high, y_.low}, {x_.high, y_.high}, {x_.low, y_.high}}, stroke("#888", 1), true);
  svg_.text({corner.x + size.x / 2, corner.y + size.y + 37}, x_.label, kCentred);
  svg_.text({corner.x, corner.y - 8}, y_.label);
}

Point Panel::place(Point point) const {
  return {corner_.x + size_.x * x_.fraction(point.x), corner_.y + size_.y * (1 - y_.fraction(point.y))};
}

void Panel::path(const std::vector<Point>& points, std::string_view style, bool closed) {
  std::string moves;
  std::string last;
  for (const Point point : points) {
    const Point at = place(point);
    std::string next = fmt::format("{:.1f} {:.1f}", at.x, at.y);
    if (next == last || !std::isfinite(at.x + at.y)) continue;
    moves.append(moves.empty() ? "M" : "L").append(next);
    last = std::move(next);
  }
  if (!moves.empty()) svg_.add(fmt::format(R"(<path d="{}{}" {}/>)", moves, closed ? "Z" : "", style));
}

void Panel::dot(Point point, double radius, std::string_view colour) {
  const Point at = place(point);
  if (std::isfinite(at.x + at.y))
    svg_.add(fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"/>)", at.x, at.y, radius, colour));
}

std::string stroke(std::string_view colour, double width, bool dashed) {
  return fmt::format(R"(fill="none" stroke="{}" stroke-width="{}" stroke-linejoin="round"{})", colour, width,
                     dashed ? R"( stroke-dasharray="5 4")" : "");
}

}  // namespace denselp::cli
