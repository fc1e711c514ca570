#include <pa_win_wasapi.h>

#include "io/sound_system.hpp"

namespace hartwave {

// Noise suppression treats a steady tone as noise. WASAPI's raw mode bypasses it, if the driver has that mode.
void* plain_stream_settings() {
  static PaWasapiStreamInfo settings{
      .size = sizeof settings, .hostApiType = paWASAPI, .version = 1, .streamOption = eStreamOptionRaw};
  return &settings;
}

}  // namespace hartwave
