<?xml version="1.0" encoding="UTF-8"?>
<!-- The participant's own four datasets. Each waits for the operator. The bank is made up. -->
<registration_data>
  <registration_submit participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <participant_validity valid_from="2018-10-01" valid_to="2099-12-31" version_no="1.0"/>
    <balancing_market_data full_name="Demo Energy ROI Limited" address="1 Example Quay, Dublin" version_no="1.0"/>
    <capacity_market_data participating="true" start_date="2027-10-01" version_no="1.0"/>
    <bank_data account_name="Demo Energy ROI Limited" iban="IE23 DEMO 9000 0112 3456 78" bic="DEMOIE2D"
               currency="EUR" version_no="1.0"/>
  </registration_submit>
</registration_data>
