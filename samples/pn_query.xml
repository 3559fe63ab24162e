<?xml version="1.0" encoding="UTF-8"?>
<!-- The unit's physical notification for the day. -->
<bids_offers>
  <market_query application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                participant_name="PT_900001" user_name="TRADER1">
    <sem_pn_query resource_name="GU_900001" version_no="1.0"/>
  </market_query>
</bids_offers>
