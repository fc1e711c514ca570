-- Version 1 of the journal, to which version_2.sql adds. docs/journal.md describes the views, which are for everyone. The tables are hartwave's own.
-- A time is in nanoseconds from the journal's start, and a date in microseconds from 1970.
-- A long address is its 38 bits, and polling address N is -1 - N.
-- UTC and ADDRESS are not SQL: format.cpp spells them out.

CREATE TABLE run(id INTEGER PRIMARY KEY, start_ns, start_us, end_ns, end_us, is_filtered);
-- The channels of a run that listened to several.
CREATE TABLE run_channel(run, channel, PRIMARY KEY(run, channel)) WITHOUT ROWID;
-- What a limit has dropped: 'frames', 'minutes' or 'episodes', up to this time.
CREATE TABLE dropped(what TEXT PRIMARY KEY, until_ns) WITHOUT ROWID;

-- A device as it was known at some time, so one that gets a new tag has two rows. The polling address is that of the
-- frames that point to the row, or -1.
CREATE TABLE device(
  id INTEGER PRIMARY KEY, channel, address, profile, tag, manufacturer, device_type, device_id, revision, preambles,
  polling_address);
CREATE INDEX device_by_address ON device(address);

-- The request and the signal's edges count from the frame's own time. Measurements are in steps of their last digit in
-- JSON, since a small whole number takes less room.
CREATE TABLE frame(
  time_ns INTEGER PRIMARY KEY, utc_us, channel, device, integrity, bytes, preambles, is_retry, is_alarm_known,
  request_ns, signal_start_ns, signal_end_ns, level, level_mvpp, ebn0, mark, space, baud, jitter, phase_jump,
  problems, bad_bytes, repaired_bits, trailing, kind, master, address, command, response_code, device_status);

CREATE TABLE series(id INTEGER PRIMARY KEY, channel, address, name, unit, UNIQUE(address, name, unit, channel));
CREATE TABLE reading(time_ns, series, value, PRIMARY KEY(time_ns, series)) WITHOUT ROWID;

CREATE TABLE finding(id INTEGER PRIMARY KEY, time_ns, utc_us, channel, code, address, profile, tag, text);
CREATE INDEX finding_by_time ON finding(time_ns);

-- begin_ns and told_ns are the times of its two events. With no second, it went on to the end of its run.
CREATE TABLE episode(
  id INTEGER PRIMARY KEY, run, channel, code, state, start_ns, start_us, begin_ns, begin_text, told_ns, told_us,
  end_ns, end_us, length_ns, count, peak, peak_unit, text, address, polling_address, profile, tag, label);

-- A clip's samples are the end of its WAV file, times its gain.
CREATE TABLE clip(id INTEGER PRIMARY KEY, channel, start_ns, end_ns, utc_us, rate_hz, samples, gain, wav);
CREATE INDEX clip_by_time ON clip(start_ns);

-- Each minute in brief, by which a month is shown without reading its frames. A new run or a step of the clock also
-- begins one.
CREATE TABLE minute(time_ns INTEGER PRIMARY KEY, utc_us);
CREATE TABLE trend(time_ns, series, low, high, PRIMARY KEY(time_ns, series)) WITHOUT ROWID;
CREATE TABLE activity(
  time_ns, place, channel, name, address, frames, errors, retries, suspects, alarm_known, highest, highest_unit,
  level_dbfs, level_mvpp, mark_hz, space_hz, baud, least_reply_ns, mean_reply_ns, most_reply_ns, unanswered,
  PRIMARY KEY(time_ns, place)) WITHOUT ROWID;

CREATE VIEW frames AS SELECT
  time_ns, time_ns / 1e9 AS time, UTC(utc_us) AS utc, frame.channel,
  CASE integrity WHEN 0 THEN 'ok' WHEN 1 THEN 'repaired' ELSE 'damaged' END AS integrity,
  CASE kind WHEN 1 THEN 'burst' WHEN 2 THEN 'request' WHEN 6 THEN 'reply' END AS kind,
  CASE master WHEN 0 THEN 'primary' WHEN 1 THEN 'secondary' END AS master,
  ADDRESS(frame.address) AS address, nullif(profile, '') AS profile, nullif(tag, '') AS tag, command, response_code,
  device_status, problems, hex(bytes) AS bytes, level / 10.0 AS level_dbfs, ebn0 / 10.0 AS ebn0_db
  FROM frame LEFT JOIN device ON device.id = frame.device;

CREATE VIEW readings AS SELECT
  reading.time_ns, reading.time_ns / 1e9 AS time, UTC(utc_us) AS utc, series.channel, ADDRESS(series.address) AS address,
  nullif(tag, '') AS tag, name, value, unit
  FROM reading JOIN series ON series.id = reading.series JOIN frame USING(time_ns)
  LEFT JOIN device ON device.id = frame.device;

CREATE VIEW minutes AS SELECT
  time_ns, time_ns / 1e9 AS time, UTC(utc_us) AS utc, channel, ADDRESS(address) AS address, name, low, high, unit
  FROM trend JOIN series ON series.id = trend.series JOIN minute USING(time_ns);

CREATE VIEW findings AS SELECT
  time_ns / 1e9 AS time, UTC(utc_us) AS utc, channel, code, ADDRESS(address) AS address, nullif(tag, '') AS tag, text
  FROM finding;

CREATE VIEW episodes AS SELECT
  id, code, replace(state, 'begin', 'open') AS state, channel, ADDRESS(address) AS address, nullif(tag, '') AS tag,
  start_ns / 1e9 AS start, UTC(start_us) AS start_utc, end_ns / 1e9 AS "end", UTC(end_us) AS end_utc,
  coalesce(length_ns, iif(state = 'begin', (SELECT end_ns FROM run WHERE run.id = episode.run) - start_ns, NULL)) / 1e9
    AS length,
  nullif(count, 0) AS count, peak, peak_unit, text
  FROM episode;

CREATE VIEW audio AS SELECT id, channel, start_ns / 1e9 AS start, end_ns / 1e9 AS "end", UTC(utc_us) AS utc, wav FROM clip;
