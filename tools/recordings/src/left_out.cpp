// Stands in for the readers whose libraries are left out of the build.
#include "audio_file.hpp"
#include "hartwave/analysis/failure.hpp"
#include "sigrok_session.hpp"

namespace hartwave {

#ifdef HARTWAVE_WITHOUT_SNDFILE
std::unique_ptr<SampleSource> open_audio_file(ByteStream& /*stream*/) {
  throw Failure("this build lacks libsndfile, so it reads only tables and raw samples");
}
#endif

#ifdef HARTWAVE_WITHOUT_LIBZIP
std::unique_ptr<SampleSource> open_sigrok_session(ByteStream& /*stream*/, const RecordingOptions& /*options*/,
                                                  const FindFunction& /*libzip*/) {
  throw Failure("it is a zip archive or a sigrok session, and this build lacks libzip");
}
#endif

}  // namespace hartwave
