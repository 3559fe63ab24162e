<?xml version="1.0" encoding="UTF-8"?>
<!-- Set 2 of a demand side unit. It waits for the operator's approval. -->
<bids_offers>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL" date_type="SUBMISSION"
                 participant_name="PT_900001" user_name="TRADER1">
    <sem_demand_technical_offer resource_name="DSU_900006" set_number="2" version_no="1.0">
      <max_ramp_rate up="6" down="9.5"/>
      <down_time min="0.5" max="4"/>
    </sem_demand_technical_offer>
  </market_submit>
</bids_offers>
