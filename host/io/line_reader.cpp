#include "io/line_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "io/text.hpp"

namespace denselp::io {

LineReader::LineReader(ByteSource source, const std::string& name, const ReadOptions& options,
                       std::vector<std::string>* warnings)
    : source_(std::move(source)),
      name_(name == "-" ? "<stdin>" : printable(name)),
      options_(options),
      warnings_(warnings) {}

bool LineReader::next(std::string_view& line) {
  if (!std::exchange(repeat_, false)) {
    std::size_t end = text_.find('\n', position_);
    while (end == std::string::npos && !exhausted_ && text_.size() - position_ <= options_.max_line_bytes) {
      const std::size_t searched = text_.size() - position_;
      refill();
      end = text_.find('\n', searched);
    }
    if (position_ >= text_.size()) return false;
    end = std::min(end, text_.size());
    ++line_number_;
    if (end - position_ > options_.max_line_bytes) {
      fail(fmt::format("the line is over the limit of {} bytes; --max-line-bytes raises it", options_.max_line_bytes));
    }
    line_ = std::string_view(text_).substr(position_, end - position_);
    position_ = std::min(end + 1, text_.size());
    if (!plain_ascii_) line_ = decoded(line_);
  }
  line = line_;
  return true;
}

void LineReader::refill() {
  constexpr std::size_t kChunk = 1U << 16U;
  text_.erase(0, std::exchange(position_, 0));
  chunk_.resize(kChunk);
  std::string_view bytes(chunk_.data(), source_(chunk_.data(), kChunk));
  exhausted_ = bytes.size() < kChunk;
  bytes_read_ += bytes.size();
  if (bytes_read_ > options_.max_bytes)
    fail(fmt::format("the text is over the limit of {} bytes; --max-bytes raises it", options_.max_bytes));
  if (encoding_ == Encoding::kUnknown) detect_encoding(bytes);
  const std::size_t start = text_.size();
  if (encoding_ == Encoding::kBytes) {
    text_ += bytes;
  } else {
    append_utf16(bytes);
  }

  const std::string_view added = std::string_view(text_).substr(start);
  char all_bits = 0;
  for (const char c : added) all_bits = static_cast<char>(all_bits | c);
  plain_ascii_ = plain_ascii_ && (all_bits & 0x80) == 0 && added.find('\0') == std::string_view::npos;
  if (!after_carriage_return_ && added.find('\r') == std::string_view::npos) return;
  std::size_t kept = start;
  for (const char c : added) {
    if (c != '\n' || !after_carriage_return_) text_[kept++] = c == '\r' ? '\n' : c;
    after_carriage_return_ = c == '\r';
  }
  text_.resize(kept);
}

void LineReader::detect_encoding(std::string_view& bytes) {
  const bool long_enough = bytes.size() >= 4;
  encoding_ = Encoding::kBytes;
  if (bytes.starts_with("\xFF\xFE") || (long_enough && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0))
    encoding_ = Encoding::kUtf16Little;
  if (bytes.starts_with("\xFE\xFF") || (long_enough && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0))
    encoding_ = Encoding::kUtf16Big;
}

void LineReader::append_utf16(std::string_view bytes) {
  const std::size_t high = encoding_ == Encoding::kUtf16Big ? 0 : 1;
  for (std::size_t k = 0; k + 1 < bytes.size(); k += 2) {
    const char32_t unit =
        static_cast<unsigned char>(bytes[k + high]) * 256U + static_cast<unsigned char>(bytes[k + 1 - high]);
    const char32_t before = std::exchange(high_surrogate_, unit >= 0xD800 && unit < 0xDC00 ? unit : 0);
    if (unit < 0xD800 || unit >= 0xE000) {
      append_utf8(text_, unit);
    } else if (unit >= 0xDC00) {
      append_utf8(text_, before != 0 ? 0x10000 + ((before - 0xD800) << 10U) + (unit - 0xDC00) : 0xFFFD);
    }
  }
}

std::string_view LineReader::decoded(std::string_view line) {
  if (line.find('\0') != std::string_view::npos) fail("this is not text: it holds a zero byte");
  converted_ = is_utf8(line) ? std::string(line) : from_windows_1252(line);
  while (converted_.starts_with("\uFEFF")) converted_.erase(0, 3);
  // A no-break space looks like a blank, and so counts as one.
  std::size_t kept = 0;
  for (std::size_t k = 0; k < converted_.size(); ++k) {
    const bool no_break = converted_.compare(k, 2, "\u00A0") == 0;
    converted_[kept++] = no_break ? ' ' : converted_[k];
    if (no_break) ++k;
  }
  converted_.resize(kept);
  return converted_;
}

void LineReader::fail_at(std::int64_t line, std::string_view cause) const {
  throw InputError(fmt::format("{}:{}: {}", name_, std::max<std::int64_t>(line, 1), cause));
}

void LineReader::warn(std::int64_t line, std::string_view cause) {
  constexpr std::size_t kMostWarnings = 20;
  if (warnings_ == nullptr || warnings_->size() > kMostWarnings) return;
  warnings_->push_back(fmt::format("{}:{}: {}", name_, line,
                                   warnings_->size() < kMostWarnings ? cause : "further warnings are left out"));
}

}  // namespace denselp::io
