<?xml version="1.0" encoding="UTF-8"?>
<!-- The unit's approved sets, and those that wait for a decision. -->
<bids_offers>
  <market_query application_type="BM" trading_date="2027-01-15" mode="NORMAL" date_type="SUBMISSION"
                participant_name="PT_900001" user_name="TRADER1">
    <sem_demand_technical_offer resource_name="DSU_900006" status="APPROVED" version_no="1.0"/>
    <sem_demand_technical_offer resource_name="DSU_900006" status="RECEIVED_OR_PENDING" version_no="1.0"/>
  </market_query>
</bids_offers>
