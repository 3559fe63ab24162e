<?xml version="1.0" encoding="UTF-8"?>
<!-- A demand side unit that can shed more by day than by night. -->
<bids_offers>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                 participant_name="PT_900001" user_name="TRADER1">
    <sem_demand_offer resource_name="DSU_900006" standing_flag="false" version_no="1.0">
      <identifier external_id="dsu-offer-4"/>
      <forecast start_time="2027-01-14T23:00:00" end_time="2027-01-15T07:00:00" maximum_mw="12" minimum_mw="0" minimum_output_mw="0"/>
      <forecast start_time="2027-01-15T07:00:00" end_time="2027-01-15T23:00:00" maximum_mw="28.5" minimum_mw="0" minimum_output_mw="0"/>
      <cod_detail type="COMPLEX">
        <inc_curve_detail>
          <point price="325" quantity="12"/>
          <point price="480" quantity="28.5"/>
        </inc_curve_detail>
        <dec_curve_detail>
          <point price="290" quantity="28.5"/>
        </dec_curve_detail>
        <shutdown_cost value="850"/>
      </cod_detail>
    </sem_demand_offer>
  </market_submit>
</bids_offers>
