// Files and pasted hex to a report's records.

#include "hartwave/formats/json.hpp"
#include "host.hpp"
#include "io/report.hpp"
#include "logs/typed_bursts.hpp"
#include "page/page.hpp"
#include "stack/strings.hpp"

/// In library.js.
extern "C" void give_bytes(const char* kind, const char* text, std::size_t size);

/// The page writes no Ogg. Standing in for libsndfile's one call of the encoder leaves out half a megabyte of tables.
extern "C" int vorbis_encode_init_vbr(void* /*info*/, long /*channels*/, long /*rate*/, float /*quality*/) {
  return -1;
}

namespace hartwave {

void give(const char* kind, std::string_view text) { give_bytes(kind, text.data(), text.size()); }

void give_event(const Event& event) { give("events", to_json(event) + '\n'); }

namespace {

hartwave_status with_report(const char* const* options,
                            const std::function<void(const DecoderOptions&, const ReportSinks&)>& work) {
  return guarded([&] {
    DecoderOptions settings{.callbacks = {[](const std::string& remark) { give("remark", printable(remark)); }},
                            .is_watched = false};
    Flags flags;
    declare_recording(flags, settings.recording);
    choose_analysis(settings, flags, options);
    give("head", report_head());
    give("tail", report_tail());
    work(settings, {[](std::string_view text) { give("records", text); }, give_event});
  });
}

}  // namespace

extern "C" {

[[gnu::used]] hartwave_status page_read_file(const char* path, const char* const* options) {
  return with_report(options, std::bind_front(report_file, path));
}

[[gnu::used]] hartwave_status page_read_hex(const char* name, const char* text, const char* const* options) {
  return with_report(options, [&](const DecoderOptions& settings, const ReportSinks& sinks) {
    report_logs(name, typed_bursts({text}), settings, sinks);
  });
}

/// For a profile that is given before any recording.
[[gnu::used]] hartwave_status page_check_options(const char* const* options) {
  return with_report(options, [](const DecoderOptions&, const ReportSinks&) {});
}
}

}  // namespace hartwave
