<?xml version="1.0" encoding="UTF-8"?>
<!-- Every version of the participant's own datasets; of its bank data, only one that waits. -->
<registration_data>
  <registration_query participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <participant_validity version_no="1.0"/>
    <balancing_market_data version_no="1.0"/>
    <capacity_market_data version_no="1.0"/>
    <bank_data status="RECEIVED_OR_PENDING" version_no="1.0"/>
  </registration_query>
</registration_data>
