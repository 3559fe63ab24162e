<?xml version="1.0" encoding="UTF-8"?>
<!-- With no resource_name: the offers of all the participant's demand side units. -->
<bids_offers>
  <market_query application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                participant_name="PT_900001" user_name="TRADER1">
    <sem_demand_offer standing_flag="false" version_no="1.0"/>
  </market_query>
</bids_offers>
