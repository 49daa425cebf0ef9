# Signed decisions. `fleetlife sign` and `fleetlife withdraw` add to this file; keep it with the data.
- number: 1
  subject: actuator
  counter: landings
  since: new
  task: retire
  old_limit: 6000.0
  new_limit: 6200.0
  requested_limit: 6200.0
  signed_on: '2026-06-30'
  signed_by: Chief engineer
  reference: D-1
  report: 0001_2026-06-30
  fingerprint: ef4ccc233f2e76d5b3c65f62
  supported: 579.9300164
  failures: 17
  entered_on: '2027-01-02'
