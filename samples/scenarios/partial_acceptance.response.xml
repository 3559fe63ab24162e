<?xml version="1.0" encoding="UTF-8"?>
<bids_offers>
  <processing_statistics transaction_id="0000000001" time_stamp="2027-01-13T10:00:00" received="2" valid="1" invalid="1"/>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                 participant_name="PT_900001" user_name="TRADER1" success="false" validation="PASSED_PARTIAL">
    <sem_pn_submit resource_name="GU_900001" version_no="1.0" success="true" validation="PASSED">
      <pn_interval start_time="2027-01-14T23:00:00" start_mw="150" end_time="2027-01-15T23:00:00" end_mw="150"/>
    </sem_pn_submit>
    <sem_technical_offer_choice resource_name="GU_900011" set_number="1" version_no="1.0" success="false" validation="FAILED">
      <messages><error code="RES001">The resource name GU_900011 is invalid</error></messages>
    </sem_technical_offer_choice>
  </market_submit>
</bids_offers>
