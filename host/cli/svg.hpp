// Just enough SVG for charts.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace denselp::cli {

/// Colours that stay distinct under the common kinds of colour blindness.
inline constexpr std::array kColours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};

struct Point {
  double x;
  double y;
};

struct Scale {
  std::string label;
  double low;
  double high;
  bool logarithmic = false;
  bool whole = false;  ///< Ticks fall on whole numbers only.

  /// A linear scale that holds the finite `values`, with `margin` of their span to spare on each side.
  static Scale around(std::string label, const std::vector<double>& values, double margin);
  double fraction(double value) const;
  std::vector<double> ticks() const;
};

class Svg {
 public:
  Svg(int width, int height, std::string_view title);

  void add(std::string_view element) { text_.append(element) += '\n'; }
  /// `words` are escaped. `attributes` are not.
  void text(Point at, std::string_view words, std::string_view attributes = {});
  /// One line of a legend, with a stroke in the given style before it.
  void key(Point at, std::string_view words, std::string_view style);
  std::string finish() const { return text_ + "</svg>\n"; }

 private:
  std::string text_;
};

/// A frame with axes and a grid. Its points are in the units of its scales.
class Panel {
 public:
  Panel(Svg& svg, Point corner, Point size, Scale x, Scale y);

  Point place(Point point) const;
  void path(const std::vector<Point>& points, std::string_view style, bool closed = false);
  void dot(Point point, double radius, std::string_view colour);

 private:
  Svg& svg_;
  Point corner_;
  Point size_;
  Scale x_;
  Scale y_;
};

/// The style of a line.
std::string stroke(std::string_view colour, double width, bool dashed = false);

}  // namespace denselp::cli
