#pragma once

#include <sndfile.h>

#include <string>
#include <string_view>

namespace hartwave {

/// The cause of libsndfile's last error on a file, or of its last failure to open one, as part of a sentence.
[[nodiscard]] inline std::string sndfile_error(SNDFILE* file) {
  std::string_view text = sf_strerror(file);
  for (const std::string_view prefix : {"System error : ", "Error : "}) {
    if (text.starts_with(prefix)) text.remove_prefix(prefix.size());
  }
  return std::string{text.substr(0, text.find_last_not_of(".\n") + 1)};
}

}  // namespace hartwave
