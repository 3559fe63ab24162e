<?xml version="1.0" encoding="UTF-8"?>
<!-- Which set applies over each stretch of the day. -->
<bids_offers>
  <market_query application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                participant_name="PT_900001" user_name="TRADER1">
    <sem_technical_offer_choice resource_name="GU_900001" version_no="1.0"/>
  </market_query>
</bids_offers>
