-- What version 2 of the journal adds. It is run on every new journal too, and in temporary tables to read a journal of
-- version 1 without changing it. frame.is_alarm_known and activity.alarm_known are no longer filled in.

-- Each `device` event. After a row with is_last, the device is on the list no more.
CREATE TABLE state(
  id INTEGER PRIMARY KEY, time_ns, utc_us, channel, address, polling_address, profile, tag, label, code, text,
  is_in_alarm, is_passing, ends_first_moments, same_as, is_last);
CREATE INDEX state_by_device ON state(channel, address, time_ns);
-- No states are known up to this time.
CREATE TABLE stateless AS SELECT max(end_ns) AS until_ns FROM run;

-- The devices that the next run expects, and what is known of each.
CREATE TABLE known_device(channel, address, polling_address, tag, PRIMARY KEY(channel, address)) WITHOUT ROWID;
CREATE TABLE fact(channel, address, name, text, number, left_ns, length_ns, PRIMARY KEY(channel, address, name))
  WITHOUT ROWID;
INSERT INTO known_device SELECT DISTINCT channel, address,
  (SELECT polling_address FROM device WHERE (channel, address) = (heard.channel, heard.address) AND polling_address >= 0
    ORDER BY id DESC),
  coalesce((SELECT tag FROM device WHERE (channel, address) = (heard.channel, heard.address) AND tag != ''
    ORDER BY id DESC), '')
  FROM (SELECT DISTINCT channel, address FROM activity WHERE time_ns >= (SELECT max(start_ns) FROM run)) AS heard
  WHERE address >= 0 OR address < 0 AND NOT EXISTS (
    SELECT 1 FROM device WHERE channel = heard.channel AND address >= 0 AND polling_address = -1 - heard.address);

-- The user's own profiles, by which frames were decoded.
CREATE TABLE profile(name TEXT PRIMARY KEY, source);
-- The runs that decoded a whole file.
CREATE TABLE recording(run INTEGER PRIMARY KEY, fingerprint);

CREATE VIEW states AS SELECT
  time_ns / 1e9 AS time, UTC(utc_us) AS utc, channel, ADDRESS(address) AS address, nullif(tag, '') AS tag, code AS state,
  text
  FROM state;
