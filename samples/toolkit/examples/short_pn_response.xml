<?xml version="1.0" encoding="UTF-8"?>
<MarketData>
  <ProcessingStatistics Received="1" Valid="0" Invalid="1" ProcessingTimeMs="0" TransactionId="a81f" XmlTimeStamp="2027-01-13T10:00:00Z"/>
  <MarketSubmit Date="2027-01-15" ParticipantName="PT_900001" UserName="TRADER1" VersionNo="2.1" Success="false" Validation="FAILED">
    <PhysicalNotification UnitId="GU_900001" ExternalRef="plan-7" Remark="Morning start" Success="false" Validation="FAILED">
      <Messages><Error Code="MADE_UP">The profile does not cover the trading day</Error></Messages>
      <Profile>
        <Segment FromTime="2027-01-14T23:00:00Z" FromMW="0" ToTime="2027-01-15T06:00:00Z" ToMW="0"/>
        <Segment FromTime="2027-01-15T06:00:00Z" FromMW="0" ToTime="2027-01-15T07:00:00Z" ToMW="350"/>
        <Segment FromTime="2027-01-15T07:00:00Z" FromMW="350" ToTime="2027-01-15T20:00:00Z" ToMW="350"/>
      </Profile>
    </PhysicalNotification>
  </MarketSubmit>
</MarketData>
