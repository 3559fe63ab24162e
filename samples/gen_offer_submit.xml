<?xml version="1.0" encoding="UTF-8"?>
<!-- A 400 MW gas unit, derated in the morning, with a simple offer over the evening peak. -->
<bids_offers>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                 participant_name="PT_900001" user_name="TRADER1">
    <sem_gen_offer resource_name="GU_900001" standing_flag="false" version_no="1.0">
      <identifier external_id="offer-17"/>
      <forecast start_time="2027-01-14T23:00:00" end_time="2027-01-15T09:00:00" maximum_mw="360" minimum_mw="120" minimum_output_mw="0"/>
      <forecast start_time="2027-01-15T09:00:00" end_time="2027-01-15T23:00:00" maximum_mw="400" minimum_mw="120" minimum_output_mw="0"/>
      <fuel_use type="PRIMARY" start_time="2027-01-14T23:00:00" end_time="2027-01-15T23:00:00"/>
      <cod_detail type="COMPLEX">
        <inc_curve_detail>
          <point price="82.40" quantity="120"/>
          <point price="88.15" quantity="300"/>
          <point price="104.70" quantity="400"/>
        </inc_curve_detail>
        <dec_curve_detail>
          <point price="71.00" quantity="120"/>
          <point price="79.50" quantity="300"/>
          <point price="93.25" quantity="400"/>
        </dec_curve_detail>
        <startup_cost hot="21000" warm="32500" cold="47000"/>
        <no_load_cost value="3650"/>
      </cod_detail>
      <cod_detail type="SIMPLE" start_time="2027-01-15T17:00:00" end_time="2027-01-15T19:00:00">
        <inc_curve_detail>
          <point price="135" quantity="300"/>
          <point price="168" quantity="400"/>
        </inc_curve_detail>
        <dec_curve_detail>
          <point price="64" quantity="400"/>
        </dec_curve_detail>
      </cod_detail>
    </sem_gen_offer>
  </market_submit>
</bids_offers>
