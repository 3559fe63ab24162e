<?xml version="1.0" encoding="UTF-8"?>
<!-- A new user, which exists once the operator approves it. -->
<registration_data>
  <registration_submit participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <user user_name="TRADER3" full_name="Night trading desk" email="night-desk@example.com" version_no="1.0">
      <identifier external_id="joiner-3"/>
    </user>
  </registration_submit>
</registration_data>
