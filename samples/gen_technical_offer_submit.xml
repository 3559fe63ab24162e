<?xml version="1.0" encoding="UTF-8"?>
<!-- Set 2, for running on the secondary fuel. It waits for the operator's approval. -->
<bids_offers>
  <market_submit application_type="BM" trading_date="2027-01-15" mode="NORMAL" date_type="SUBMISSION"
                 participant_name="PT_900001" user_name="TRADER1">
    <sem_gen_technical_offer resource_name="GU_900001" set_number="2" version_no="1.0">
      <identifier external_id="distillate"/>
      <block_loading flag="true" hot="20" warm="20" cold="15"/>
      <load_up type="hot">
        <point rate="4"/>
        <point rate="6" quantity="60"/>
      </load_up>
      <load_up type="warm">
        <point rate="2"/>
        <point rate="4" quantity="60"/>
      </load_up>
      <load_up type="cold">
        <point rate="1"/>
        <point rate="1.5" quantity="40"/>
        <point rate="3" quantity="80"/>
      </load_up>
      <deloading>
        <point rate="6"/>
        <point rate="10" quantity="60"/>
      </deloading>
      <cooling_boundary hot="12" warm="60" cold="120"/>
      <startup_time hot="1.5" warm="3.5" cold="7"/>
      <dwell_time type="up">
        <point time="5" quantity="250"/>
      </dwell_time>
      <dwell_time type="down">
        <point time="3" quantity="250"/>
      </dwell_time>
      <on_time min="4" max="72"/>
      <off_time min="4"/>
      <max_ramp_rate up="10" down="12"/>
      <ramp_rate type="up">
        <point rate="5"/>
        <point rate="10" quantity="250"/>
      </ramp_rate>
      <ramp_rate type="down">
        <point rate="12"/>
      </ramp_rate>
      <restricted_region>
        <region start="180" end="195"/>
      </restricted_region>
      <soak_time type="hot">
        <point time="10" quantity="60"/>
      </soak_time>
      <soak_time type="cold">
        <point time="30" quantity="40"/>
        <point time="45" quantity="80"/>
      </soak_time>
      <short_term_maximization time="30" quantity="395"/>
      <minimum_stable_generation quantity="130"/>
    </sem_gen_technical_offer>
  </market_submit>
</bids_offers>
