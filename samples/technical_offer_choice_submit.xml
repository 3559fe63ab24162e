<?xml version="1.0" encoding="UTF-8"?>
<!-- Set 1 for the rest of the day. Any other set must be approved first. -->
<bids_offers>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL"
                 participant_name="PT_900001" user_name="TRADER1">
    <sem_technical_offer_choice resource_name="GU_900001" set_number="1" version_no="1.0"/>
  </market_submit>
</bids_offers>
