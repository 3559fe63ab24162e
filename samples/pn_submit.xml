<?xml version="1.0" encoding="UTF-8"?>
<!-- A gas unit that starts for the morning, peaks in the evening and shuts down for the night. -->
<bids_offers>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                 participant_name="PT_900001" user_name="TRADER1">
    <sem_pn_submit resource_name="GU_900001" curve_type="A01" version_no="1.0">
      <identifier external_id="pn-1"/>
      <pn_interval start_time="2027-01-14T23:00:00" start_mw="0" end_time="2027-01-15T05:10:00" end_mw="0"/>
      <pn_interval start_time="2027-01-15T05:10:00" start_mw="0" end_time="2027-01-15T05:45:00" end_mw="120"/>
      <pn_interval start_time="2027-01-15T05:45:00" start_mw="120" end_time="2027-01-15T06:30:00" end_mw="120"/>
      <pn_interval start_time="2027-01-15T06:30:00" start_mw="120" end_time="2027-01-15T07:05:00" end_mw="280"/>
      <pn_interval start_time="2027-01-15T07:05:00" start_mw="280" end_time="2027-01-15T16:00:00" end_mw="280"/>
      <pn_interval start_time="2027-01-15T16:00:00" start_mw="280" end_time="2027-01-15T16:20:00" end_mw="390"/>
      <pn_interval start_time="2027-01-15T16:20:00" start_mw="390" end_time="2027-01-15T19:30:00" end_mw="390"/>
      <pn_interval start_time="2027-01-15T19:30:00" start_mw="390" end_time="2027-01-15T21:00:00" end_mw="120"/>
      <pn_interval start_time="2027-01-15T21:00:00" start_mw="120" end_time="2027-01-15T22:00:00" end_mw="120"/>
      <pn_interval start_time="2027-01-15T22:00:00" start_mw="120" end_time="2027-01-15T22:25:00" end_mw="0"/>
      <pn_interval start_time="2027-01-15T22:25:00" start_mw="0" end_time="2027-01-15T23:00:00" end_mw="0"/>
    </sem_pn_submit>
  </market_submit>
</bids_offers>
