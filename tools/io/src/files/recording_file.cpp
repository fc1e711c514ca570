#include "io/recording_file.hpp"

#include "io/platform.hpp"
#include "io/shared_library.hpp"
#include "recordings/forms.hpp"

namespace hartwave {
namespace {

void* libzip_function(const char* name) {
  static const SharedLibrary library{"libzip", {"libzip.so.4", "libzip.so.5", "libzip.5.dylib", "zip.dll"}};
  return library.address_of(name);
}

}  // namespace

std::unique_ptr<Recording> open_recording_file(std::unique_ptr<Input> input, const RecordingOptions& options,
                                               const Callbacks& callbacks) {
  const Bytes peeked = input->peek(kSignatureBytes);
  const std::string signature{peeked.begin(), peeked.end()};
  if (!input->size() && !options.sample_format && is_zip_archive(signature)) input->spool();
  // The MP3 decoder complains on standard error about files that only resemble MP3.
  std::optional<MutedStandardError> muted;
  if (may_be_mpeg(signature) || signature.empty()) muted.emplace();
  return open_recording(std::move(input), options, callbacks, libzip_function);
}

}  // namespace hartwave
