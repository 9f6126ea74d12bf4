#include <random>

#include "fuzz/parsers.hpp"
#include "io/readers.hpp"
#include "support/catch.hpp"

namespace denselp::io {
namespace {

Model parse(const std::string& text, const ReadOptions& options = {}) {
  LineReader reader(open_text(text), "model", options, nullptr);
  return read_model(reader, Layout::kDense).model;
}

std::string replaced(const std::string& text, const std::string& from, const std::string& to) {
  std::string result;
  std::size_t start = 0;
  for (std::size_t at = 0; (at = text.find(from, start)) != std::string::npos; start = at + from.size())
    result += text.substr(start, at - start) + to;
  return result + text.substr(start);
}

const std::string kMps =
    "NAME\nROWS\n N cost\n L CAPACITY\nCOLUMNS\n x cost -1.5 CAPACITY 2\n y CAPACITY 1\nRHS\n rhs CAPACITY 4\n"
    "BOUNDS\n UP b x 3\n FR b y\nENDATA\n";
const std::string kLp = "Minimize\n cost: -1.5 x\nSubject To\n CAPACITY: 2 x + y <= 4\nBounds\n x <= 3\n y free\nEnd\n";

TEST_CASE("Both formats give the same model, however they are saved") {
  Model wanted(0, 0);
  wanted.add_column({}, -1.5, 0, 3, "x");
  wanted.add_column({}, 0, -kInfinity, kInfinity, "y");
  wanted.add_row(std::vector{2.0, 1.0}, -kInfinity, 4, "CAPACITY");
  for (const std::string& text : {kMps, kLp}) {
    std::string utf16 = "\xFF\xFE";
    for (const char c : text) utf16 += {c, '\0'};
    for (const std::string& variant :
         {text, utf16, "\xEF\xBB\xBF" + text, replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"),
          replaced(text, " ", "\t"), replaced(text, "\n", "  \n\n"), text.substr(0, text.size() - 1)}) {
      REQUIRE(parse(variant) == wanted);
    }
    REQUIRE(parse(replaced(text, "CAPACITY", "caf\xE9")).row_names[0] == "café");
  }
}

TEST_CASE("A truncated file is never taken for a whole one") {
  for (const std::string& text : {kMps, kLp}) {
    for (std::size_t size = 0; size + 1 < text.size(); ++size)
      REQUIRE_THROWS_AS(parse(text.substr(0, size)), InputError);
  }
}

TEST_CASE("Sums that overflow are refused where they stand") {
  for (const char* text :
       {"min 1e308 x + 1e308 x\nend", "min 1e308 + 1e308\nend", "min x\nst\n 1e308 x + 1e308 x >= 1\nend"}) {
    REQUIRE_THROWS_WITH(parse(text), says("more than a number can hold"));
    REQUIRE_FALSE(test::feed_parser("lp", text));
  }
}

TEST_CASE("A fixed-form name may be padded by characters or by bytes") {
  for (const std::string padded : {"CAFÉ ÉÉ   ", "É É É  "}) {
    const Model model = parse("ROWS\n N  C\nCOLUMNS\n    " + padded + "C         2.5\nENDATA\n");
    REQUIRE(model.cost == std::vector{2.5});
  }
}

TEST_CASE("The parsers survive seeded damage") {
  std::mt19937 random(1);
  const std::vector<std::pair<std::string, std::string>> samples = {
      {"mps", kMps}, {"lp", kLp}, {"basis", "NAME\n XU x1 r2\n UL x3\nENDATA\n"}};
  for (const auto& [parser, text] : samples) {
    REQUIRE(test::feed_parser(parser, text));
    for (int round = 0; round < 1000; ++round) {
      std::string damaged = text;
      damaged[random() % text.size()] = round % 2 == 0 ? static_cast<char>(random()) : text[random() % text.size()];
      damaged.erase(random() % text.size(), random() % 3);
      REQUIRE_NOTHROW(test::feed_parser(parser, damaged));
    }
  }
}

TEST_CASE("A fault has its line and its cause") {
  const std::vector<std::pair<std::string, std::string>> faults = {
      {replaced(kMps, "y CAPACITY", "y CAPACTY"),
       R"(model:7: column "y" uses row "CAPACTY", which ROWS does not declare (did you mean "CAPACITY"?))"},
      {replaced(kMps, "1.5", "1,5"), "model:6: \"-1,5\" has a comma"},
      {replaced(kMps, " y CAPACITY", " x CAPACITY"), "model:7: column \"x\" has a duplicate entry"},
      {replaced(kMps, "FR b y", "SC b y 1"), "model:12: semi-continuous"},
      {replaced(kMps, "BOUNDS", "QUADOBJ"), "model:10: QUADOBJ sections are not supported"},
      {"My plan\n" + kMps, "model:1: no model starts with \"My plan\""},
      {replaced(kLp, "1.5", "1,5"), "model:2: \"1,5\" has a comma"},
      {replaced(kLp, "-1.5 x", "[ x ^ 2 ]"), "model:2: \"[\" belongs to a quadratic term"},
      {replaced(kLp, "<= 4", "<= 4 + y"), "model:4: \"+\" follows the right-hand side"},
      {replaced(kLp, "<= 4", "= 1 -> y <= 2"), "model:4: indicator"},
      {replaced(kLp, "2 x", "nan x"), "model:4: \"nan\" is not a number"},
      {replaced(kLp, "End", "SOS\n s: S1:: x:1\nEnd"), "is not supported"},
      {replaced(kLp, "End", "SOS\n s1: S1:: x:1\nEnd"), "model:8: the section \"SOS\""},
  };
  for (const auto& fault : faults) REQUIRE_THROWS_WITH(parse(fault.first), says(fault.second));
  REQUIRE_THROWS_WITH(parse(kLp, {.max_line_bytes = 20}), says("model:4: the line is over the limit"));
  REQUIRE_THROWS_WITH(parse(kLp, {.max_bytes = 20}), says("--max-bytes"));
}

TEST_CASE("LP keywords can be names, and rows can be ranged") {
  const Model model =
      parse("max\n obj: end + 2 bounds\nst\n st: 1 <= end + bounds + 1 <= 5\nbounds\n end <= 2\n bounds >= -1\nend\n");
  REQUIRE(model.column_names == std::vector<std::string>{"end", "bounds"});
  REQUIRE(model.row_lower == std::vector{0.0});
  REQUIRE(model.row_upper == std::vector{4.0});
  REQUIRE(model.column_lower == std::vector{0.0, -1.0});
  REQUIRE(model.column_upper == std::vector{2.0, kInfinity});
}

}  // namespace
}  // namespace denselp::io
