-- Format 2. Generated from the services' tables by `make docs`.
CREATE TABLE "offers" (
   "resource_name" TEXT NOT NULL,
   "trading_date" TEXT NOT NULL,
   "data" TEXT NOT NULL,
   PRIMARY KEY ("resource_name", "trading_date")
);
CREATE TABLE "standing_data" (
   "resource_name" TEXT PRIMARY KEY NOT NULL,
   "data" TEXT NOT NULL
);
CREATE TABLE "technical_offers" (
   "resource_name" TEXT NOT NULL,
   "set_number" TEXT NOT NULL,
   "data" TEXT NOT NULL,
   PRIMARY KEY ("resource_name", "set_number")
);
CREATE TABLE "technical_offer_choices" (
   "resource_name" TEXT NOT NULL,
   "trading_date" TEXT NOT NULL,
   "data" TEXT NOT NULL,
   PRIMARY KEY ("resource_name", "trading_date")
);
CREATE TABLE "physical_notifications" (
   "resource_name" TEXT NOT NULL,
   "trading_date" TEXT NOT NULL,
   "data" TEXT NOT NULL,
   PRIMARY KEY ("resource_name", "trading_date")
);
CREATE TABLE "registrations" (
   "participant_name" TEXT NOT NULL,
   "dataset" TEXT NOT NULL,
   "subject" TEXT NOT NULL,
   "data" TEXT NOT NULL,
   PRIMARY KEY ("participant_name", "dataset", "subject")
);
CREATE TABLE "aeso_submissions" (
   "asset" TEXT NOT NULL,
   "kind" TEXT NOT NULL,
   "trading_date" TEXT NOT NULL,
   "data" TEXT NOT NULL,
   PRIMARY KEY ("asset", "kind", "trading_date")
);
CREATE TABLE "ieso_submissions" (
   "resource_id" TEXT NOT NULL,
   "kind" TEXT NOT NULL,
   "delivery_date" TEXT NOT NULL,
   "data" TEXT NOT NULL,
   PRIMARY KEY ("resource_id", "kind", "delivery_date")
);
CREATE TABLE "system_days" (
   "trading_date" TEXT PRIMARY KEY NOT NULL,
   "data" TEXT NOT NULL
);
CREATE TABLE "journal" (
   "id" INTEGER PRIMARY KEY NOT NULL,
   "received_at" TEXT NOT NULL,
   "channel" TEXT NOT NULL,
   "kind" TEXT NOT NULL,
   "participant_name" TEXT NOT NULL,
   "user_name" TEXT NOT NULL,
   "trading_date" TEXT NOT NULL,
   "summary" TEXT NOT NULL,
   "validation" TEXT NOT NULL,
   "keywords" TEXT NOT NULL,
   "bytes_so_far" INTEGER NOT NULL,
   "findings" TEXT NOT NULL,
   "request" BLOB NOT NULL,
   "response" BLOB NOT NULL
);
