#include "io/byte_source.hpp"

#include <bzlib.h>
#include <fmt/core.h>
#include <lzma.h>
#include <unistd.h>
#include <zip.h>
#include <zlib.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "io/text.hpp"
#include "memory.hpp"

namespace denselp::io {
namespace {

constexpr std::size_t kBytesPerRead = 1U << 16U;

[[noreturn]] void fail(const std::string& path, std::string_view cause) {
  throw InputError(fmt::format("{}: cannot read it: {}", printable(path), cause));
}

/// zlib passes on a file that is not gzipped as it is.
ByteSource open_plain_or_gzip(const std::string& path) {
  gzFile opened = path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rb");
  if (opened == nullptr)
    throw InputError(fmt::format("{}: cannot open it: {}", printable(path), std::generic_category().message(errno)));
  return [file = std::shared_ptr<gzFile_s>(opened, gzclose), path](char* buffer, std::size_t size) {
    const int count = gzread(file.get(), buffer, static_cast<unsigned>(size));
    const std::string system_fault = std::generic_category().message(errno);
    int code = Z_OK;
    gzerror(file.get(), &code);
    if (count >= 0 && code == Z_OK) return static_cast<std::size_t>(count);
    fail(path, code == Z_ERRNO       ? system_fault
               : code == Z_BUF_ERROR ? "the gzip data is truncated"
                                     : "the gzip data is damaged");
  };
}

/// What one call of a decoder came to.
enum class Decoded { kSome, kEndOfStream, kDamaged };

class Bzip2 {
 public:
  static constexpr const char* kName = "bzip2";

  Bzip2() {
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  Bzip2(const Bzip2&) = delete;
  Bzip2& operator=(const Bzip2&) = delete;
  ~Bzip2() { BZ2_bzDecompressEnd(&stream); }

  Decoded decode(bool /*last_input*/) {
    const int code = BZ2_bzDecompress(&stream);
    return code == BZ_OK ? Decoded::kSome : code == BZ_STREAM_END ? Decoded::kEndOfStream : Decoded::kDamaged;
  }

  bz_stream stream = {};
};

class Xz {
 public:
  static constexpr const char* kName = "xz";

  Xz() {
    constexpr std::uint64_t kMostMemory = 1U << 30U;  // The strongest preset needs 65 MiB.
    if (lzma_stream_decoder(&stream, kMostMemory, LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  }
  Xz(const Xz&) = delete;
  Xz& operator=(const Xz&) = delete;
  ~Xz() { lzma_end(&stream); }

  Decoded decode(bool last_input) {
    const lzma_ret code = lzma_code(&stream, last_input ? LZMA_FINISH : LZMA_RUN);
    return code == LZMA_OK || code == LZMA_BUF_ERROR ? Decoded::kSome
           : code == LZMA_STREAM_END                 ? Decoded::kEndOfStream
                                                     : Decoded::kDamaged;
  }

  lzma_stream stream = {};
};

/// The decoded bytes of one stream after another, as parallel compressors write them.
template <class Decoder>
class Decompressed {
 public:
  Decompressed(ByteSource packed, std::string path) : packed_(std::move(packed)), path_(std::move(path)) {}

  std::size_t operator()(char* buffer, std::size_t size) {
    std::size_t filled = 0;
    while (filled < size) {
      if (used_ == chunk_.size() && !exhausted_) refill();
      if (!decoder_ && used_ == chunk_.size()) break;
      if (!decoder_) decoder_ = std::make_shared<Decoder>();
      auto& stream = decoder_->stream;
      stream.next_in = reinterpret_cast<decltype(stream.next_in)>(chunk_.data() + used_);
      stream.avail_in = chunk_.size() - used_;
      stream.next_out = reinterpret_cast<decltype(stream.next_out)>(buffer + filled);
      stream.avail_out = size - filled;
      const Decoded outcome = decoder_->decode(exhausted_);
      const bool stuck = stream.avail_in == chunk_.size() - used_ && stream.avail_out == size - filled;
      used_ = chunk_.size() - stream.avail_in;
      filled = size - stream.avail_out;
      if (outcome == Decoded::kDamaged) fail(path_, fmt::format("the {} data is damaged", Decoder::kName));
      if (outcome == Decoded::kSome && stuck && exhausted_)
        fail(path_, fmt::format("the {} data is truncated", Decoder::kName));
      if (outcome == Decoded::kEndOfStream) decoder_.reset();
    }
    return filled;
  }

 private:
  void refill() {
    chunk_.resize(kBytesPerRead);
    chunk_.resize(packed_(chunk_.data(), kBytesPerRead));
    exhausted_ = chunk_.size() < kBytesPerRead;
    used_ = 0;
  }

  ByteSource packed_;
  std::string path_;
  std::shared_ptr<Decoder> decoder_;
  std::string chunk_;
  std::size_t used_ = 0;
  bool exhausted_ = false;
};

/// The index of an archive's only file. Folders, and the notes that macOS adds, do not count.
zip_uint64_t only_member(zip_t* archive, const std::string& path) {
  std::vector<zip_uint64_t> members;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive, 0); ++index) {
    const char* const found = zip_get_name(archive, index, 0);
    const std::string_view name = found != nullptr ? found : "";
    if (!name.ends_with('/') && !name.starts_with("__MACOSX/")) members.push_back(index);
  }
  if (members.size() != 1)
    fail(path, fmt::format("the zip archive holds {} files, but must hold one; unpack it", members.size()));
  return members[0];
}

ByteSource open_zip(const ByteSource& packed, const std::string& path, std::uint64_t max_bytes) {
  struct Open {
    std::string bytes;
    std::unique_ptr<zip_t, decltype(&zip_discard)> archive = {nullptr, zip_discard};
    std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file = {nullptr, zip_fclose};
  };
  const auto open = std::make_shared<Open>();
  for (std::size_t size = 0; size == open->bytes.size();) {
    if (size > max_bytes)
      fail(path, fmt::format("the archive is over the limit of {} bytes; --max-bytes raises it", max_bytes));
    const std::size_t more = std::min(std::max(size, kBytesPerRead), std::size_t{1} << 30U);
    require_host_memory(static_cast<double>(size + more), "the zip archive");
    open->bytes.resize(size + more);
    const std::size_t count = packed(open->bytes.data() + size, more);
    open->bytes.resize(size + count);
    size += more;
  }
  zip_source_t* const source = zip_source_buffer_create(open->bytes.data(), open->bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  open->archive.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (!open->archive) {
    zip_source_free(source);
    fail(path, "the zip archive is truncated or damaged");
  }
  open->file.reset(zip_fopen_index(open->archive.get(), only_member(open->archive.get(), path), 0));
  if (!open->file) fail(path, zip_strerror(open->archive.get()));
  return [open, path](char* buffer, std::size_t size) {
    std::size_t filled = 0;
    for (zip_int64_t count = 1; count > 0 && filled < size;
         filled += count) {  // Only a read at the end checks the sum.
      count = zip_fread(open->file.get(), buffer + filled, size - filled);
      if (count < 0) fail(path, zip_file_strerror(open->file.get()));
    }
    return filled;
  };
}

}  // namespace

ByteSource open_file(const std::string& path, std::uint64_t max_bytes) {
  constexpr std::size_t kSignature = 6;
  const ByteSource rest = open_plain_or_gzip(path);
  std::string first(kSignature, '\0');
  first.resize(rest(first.data(), kSignature));
  ByteSource whole = [rest, unread = first](char* buffer, std::size_t size) mutable {
    const std::size_t count = unread.copy(buffer, size);
    unread.erase(0, count);
    return count + rest(buffer + count, size - count);
  };
  if (first.starts_with("BZh")) return Decompressed<Bzip2>(whole, path);
  if (first.starts_with("\xFD"
                        "7zXZ"))
    return Decompressed<Xz>(whole, path);
  if (first.starts_with("PK\x03\x04") || first.starts_with("PK\x05\x06")) return open_zip(whole, path, max_bytes);
  return whole;
}

ByteSource open_text(std::string_view text) {
  return [text](char* buffer, std::size_t size) mutable {
    const std::size_t count = text.copy(buffer, size);
    text.remove_prefix(count);
    return count;
  };
}

}  // namespace denselp::io
