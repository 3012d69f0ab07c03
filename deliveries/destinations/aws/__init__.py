"""SQS, SNS, EventBridge, Kinesis and S3. botocore only signs requests and assumes roles.

A request to a customer's destination is signed with that customer's key, or with the keys of their
role. The host's own credentials are used in `roles` alone, and no endpoint chooses where that goes.
"""
