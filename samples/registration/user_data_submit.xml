<?xml version="1.0" encoding="UTF-8"?>
<!-- The three datasets of a user that are only kept. They need no approval. -->
<registration_data>
  <registration_submit participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <key_contacts user_name="TRADER1" version_no="1.0">
      <contact role="Trading" full_name="Day trading desk" phone="+44 28 9649 6001" email="desk@example.com"/>
      <contact role="Settlement" full_name="Accounts office" email="accounts@example.com"/>
    </key_contacts>
    <authorisation user_name="TRADER1" signatory="true" valid_to="2099-12-31" version_no="1.0"/>
    <notifications user_name="TRADER1" version_no="1.0">
      <notification topic="System outages" email="desk@example.com"/>
    </notifications>
  </registration_submit>
</registration_data>
