<?xml version="1.0" encoding="UTF-8"?>
<!-- All the users and their access, and the other datasets of one of them. -->
<registration_data>
  <registration_query participant_name="PT_900001" user_name="TRADER1" mode="NORMAL">
    <user version_no="1.0"/>
    <system_access version_no="1.0"/>
    <key_contacts user_name="TRADER1" version_no="1.0"/>
    <authorisation user_name="TRADER1" version_no="1.0"/>
    <notifications user_name="TRADER1" version_no="1.0"/>
  </registration_query>
</registration_data>
