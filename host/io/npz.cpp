#include "io/npz.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <deque>
#include <memory>

#include "io/text.hpp"
#include "memory.hpp"

namespace denselp::io {
namespace {

static_assert(std::endian::native == std::endian::little);

using Archive = std::unique_ptr<zip_t, decltype(&zip_discard)>;
constexpr std::string_view kMagic = "\x93NUMPY";

Archive open_archive(const std::string& path, int flags, std::string_view action) {
  int code = 0;
  Archive archive(zip_open(path.c_str(), flags, &code), zip_discard);
  if (archive) return archive;
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  throw InputError(fmt::format("{}: cannot {} it as .npz: {}", printable(path), action, cause));
}

template <class T>
double decode(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<double>(value);
}

double decode_half(const char* bytes) {
  const auto bits = static_cast<int>(decode<std::uint16_t>(bytes));
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  const double size = exponent == 31 ? (fraction == 0 ? kInfinity : NAN)
                                     : std::ldexp(fraction + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
  return bits >> 15 != 0 ? -size : size;
}

class ArrayReader {
 public:
  ArrayReader(zip_t* archive, zip_uint64_t index, std::string place)
      : file_(zip_fopen_index(archive, index, 0), zip_fclose), place_(std::move(place)) {
    if (!file_) fail(zip_strerror(archive));
  }

  NumpyArray read(const ReadOptions& options) {
    static const std::map<std::string_view, double (*)(const char*)> kDecoders = {
        {"f8", decode<double>},        {"f4", decode<float>},         {"f2", decode_half},
        {"i8", decode<std::int64_t>},  {"i4", decode<std::int32_t>},  {"i2", decode<std::int16_t>},
        {"i1", decode<std::int8_t>},   {"u8", decode<std::uint64_t>}, {"u4", decode<std::uint32_t>},
        {"u2", decode<std::uint16_t>}, {"u1", decode<std::uint8_t>},  {"b1", decode<std::uint8_t>}};
    read_header();
    const std::string_view type = field("descr", '\'', '\'');
    const auto decoder = kDecoders.find(type.substr(type.empty() ? 0 : 1));
    if (decoder == kDecoders.end()) fail(fmt::format("its type {} is not an ordinary real number", quote(type)));
    const int width = type[2] - '0';

    NumpyArray array;
    array.is_single = type.ends_with("f4");
    array.shape = read_shape();
    array.strides.resize(array.shape.size());
    const bool fortran = trim(field("fortran_order", ':', ',')) == "True";
    double extent = 1;
    std::int64_t size = 1;
    for (std::size_t k = 0; k < array.shape.size(); ++k) {
      const std::size_t axis = fortran ? k : array.shape.size() - 1 - k;
      extent *= static_cast<double>(std::max<std::int64_t>(array.shape[axis], 1));
      if (extent * width > std::min(static_cast<double>(options.max_bytes), 1e18))
        fail(fmt::format("it is over the limit of {} bytes; --max-bytes raises it", options.max_bytes));
      array.strides[axis] = size;
      size *= array.shape[axis];
    }
    require_host_memory(static_cast<double>(size) * sizeof(double), place_);
    array.entries.reserve(size);
    constexpr std::int64_t kEntriesAtOnce = 8192;
    while (std::ssize(array.entries) < size) {
      std::string bytes = take(std::min(kEntriesAtOnce, size - std::ssize(array.entries)) * width);
      for (char* entry = bytes.data(); entry != bytes.data() + bytes.size(); entry += width) {
        if (type[0] == '>') std::reverse(entry, entry + width);
        array.entries.push_back(decoder->second(entry));
      }
    }
    char extra = 0;  // Reading past the end also verifies the checksum.
    if (zip_fread(file_.get(), &extra, 1) != 0) fail("it is damaged, or longer than its shape");
    return array;
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { throw InputError(fmt::format("{}: {}", place_, cause)); }

  std::string take(std::int64_t count) {
    std::string bytes(count, '\0');
    if (zip_fread(file_.get(), bytes.data(), count) != count) fail("it is truncated or damaged");
    return bytes;
  }

  void read_header() {
    constexpr double kLongestHeader = 1 << 20;
    const std::string start = take(8);
    if (!start.starts_with(kMagic)) fail("it is not a NumPy array");
    const double length = start[6] == 1 ? decode<std::uint16_t>(take(2).data()) : decode<std::uint32_t>(take(4).data());
    if (length > kLongestHeader) fail("its header is damaged");
    header_ = take(static_cast<std::int64_t>(length));
  }

  /// The text between `open` and `close` after a key of the header.
  std::string_view field(std::string_view key, char open, char close) const {
    const std::size_t at = header_.find(fmt::format("'{}'", key));
    const std::size_t begin = at == std::string::npos ? at : header_.find(open, at + key.size() + 2);
    const std::size_t end = begin == std::string::npos ? begin : header_.find(close, begin + 1);
    if (end == std::string::npos) fail(fmt::format("its header has no {}", key));
    return std::string_view(header_).substr(begin + 1, end - begin - 1);
  }

  std::vector<std::int64_t> read_shape() const {
    std::vector<std::int64_t> shape;
    for (std::string_view text = trim(field("shape", '(', ')')); !text.empty();) {
      const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), shape.emplace_back());
      if (error != std::errc() || shape.back() < 0) fail("its shape is damaged");
      text = trim(text.substr(std::min<std::size_t>(end + 1 - text.data(), text.size())));
    }
    return shape;
  }

  std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_;
  std::string place_;
  std::string header_;
};

}  // namespace

std::string shape_text(const std::vector<std::int64_t>& shape) {
  std::string text;
  for (const std::int64_t extent : shape) text += fmt::format("{}{}", text.empty() ? "" : ", ", extent);
  return fmt::format("({}{})", text, shape.size() == 1 ? "," : "");
}

std::map<std::string, NumpyArray> read_npz(const std::string& path, const ReadOptions& options) {
  const Archive archive = open_archive(path, ZIP_RDONLY, "read");
  std::map<std::string, NumpyArray> arrays;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive.get(), 0); ++index) {
    const char* const stored = zip_get_name(archive.get(), index, 0);
    std::string name = stored != nullptr ? stored : "";
    if (name.ends_with(".npy")) name.resize(name.size() - 4);
    arrays[name] =
        ArrayReader(archive.get(), index, fmt::format("{}: array {}", printable(path), quote(name))).read(options);
  }
  return arrays;
}

void write_npz(const std::string& path, const std::vector<NumpyOutput>& arrays) {
  std::deque<std::string> headers;
  Archive archive = open_archive(path, ZIP_CREATE | ZIP_TRUNCATE, "write");
  const auto require = [&](bool succeeded) {
    if (!succeeded)
      throw InputError(fmt::format("{}: cannot write it: {}", printable(path), zip_strerror(archive.get())));
  };
  for (const NumpyOutput& array : arrays) {
    constexpr int kTextLength = 118;  // With the ten bytes before it, a multiple of 64.
    const std::string text =
        fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': {}, }}", array.type, shape_text(array.shape));
    const std::string& header = headers.emplace_back(
        fmt::format("{}\1{:c}{:c}{:c}{:{}}\n", kMagic, '\0', char{kTextLength}, '\0', text, kTextLength - 1));
    const auto fragment = [](std::string_view bytes) {
      return zip_buffer_fragment_t{reinterpret_cast<zip_uint8_t*>(const_cast<char*>(bytes.data())), bytes.size()};
    };
    const zip_buffer_fragment_t fragments[] = {fragment(header), fragment(array.bytes)};
    zip_source_t* const source = zip_source_buffer_fragment(archive.get(), fragments, array.bytes.empty() ? 1 : 2, 0);
    require(source != nullptr);
    const zip_int64_t index = zip_file_add(archive.get(), (array.name + ".npy").c_str(), source, 0);
    if (index < 0) zip_source_free(source);
    require(index >= 0 && zip_set_file_compression(archive.get(), index, ZIP_CM_STORE, 0) == 0);
  }
  require(zip_close(archive.get()) == 0);  // It writes a neighbour, and renames that.
  [[maybe_unused]] const zip_t* const closed = archive.release();
}

}  // namespace denselp::io
