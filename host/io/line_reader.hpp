#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/byte_source.hpp"

namespace denselp::io {

/// Streams a text as UTF-8 lines, whatever its encoding and line ends, and words messages about the current line.
class LineReader {
 public:
  LineReader(ByteSource source, const std::string& name, const ReadOptions& options,
             std::vector<std::string>* warnings);

  /// The next line, which lasts until the next call. False at the end.
  bool next(std::string_view& line);
  /// Makes next() give the current line again.
  void put_back() { repeat_ = true; }

  std::int64_t line_number() const { return line_number_; }
  const ReadOptions& options() const { return options_; }
  [[noreturn]] void fail(std::string_view cause) const { fail_at(line_number_, cause); }
  [[noreturn]] void fail_at(std::int64_t line, std::string_view cause) const;
  void warn(std::int64_t line, std::string_view cause);

 private:
  enum class Encoding { kUnknown, kBytes, kUtf16Little, kUtf16Big };

  void refill();
  void detect_encoding(std::string_view& bytes);
  void append_utf16(std::string_view bytes);
  std::string_view decoded(std::string_view line);

  ByteSource source_;
  std::string name_;
  ReadOptions options_;
  std::vector<std::string>* warnings_;
  Encoding encoding_ = Encoding::kUnknown;
  std::string chunk_;
  std::string text_;  ///< Read but not yet handed out, from `position_` on.
  std::size_t position_ = 0;
  std::string converted_;
  std::string_view line_;
  std::uint64_t bytes_read_ = 0;
  std::int64_t line_number_ = 0;
  char32_t high_surrogate_ = 0;
  bool exhausted_ = false;
  bool repeat_ = false;
  bool after_carriage_return_ = false;
  bool plain_ascii_ = true;
};

}  // namespace denselp::io
