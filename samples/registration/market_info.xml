<?xml version="1.0" encoding="UTF-8"?>
<!-- The market's time and its open trading dates. -->
<market_info>
  <market_status_query participant_name="PT_900001" user_name="TRADER1" mode="NORMAL"/>
</market_info>
