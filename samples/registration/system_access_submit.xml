<?xml version="1.0" encoding="UTF-8"?>
<!-- Lets the user of user_submit.xml trade and read reports. Access needs no approval. -->
<registration_data>
  <registration_submit participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <system_access user_name="TRADER3" trading="true" reports="true" registration="false" version_no="1.0"/>
  </registration_submit>
</registration_data>
