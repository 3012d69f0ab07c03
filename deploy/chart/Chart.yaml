apiVersion: v2
name: tenterhook
description: "Send your product's webhooks: fan-out, signing, retries and a delivery log."
type: application
version: 0.1.0
appVersion: 0.1.0
