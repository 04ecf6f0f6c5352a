type: google.api.Service
config_version: 3
http:
  rules:
    # gateway
    - selector: scute.v1.GatewayService.PutRecord
      post: /v1/records
      body: record
    - selector: scute.v1.GatewayService.PutRecords
      post: /v1/records:batch
      body: "*"
    - selector: scute.v1.GatewayService.ListRecords
      get: /v1/records
    - selector: scute.v1.GatewayService.GetHistory
      get: /v1/history
    - selector: scute.v1.GatewayService.ListRevisions
      get: /v1/revisions
    - selector: scute.v1.GatewayService.GetStatus
      get: /v1/status
      additional_bindings:
        - get: /v1/stocks/{stock}/status
    - selector: scute.v1.GatewayService.WatchStatus
      get: /v1/status:watch
    - selector: scute.v1.GatewayService.CompareStatus
      get: /v1/status:compare
    - selector: scute.v1.GatewayService.WhatIf
      post: /v1/status:what-if
      body: "*"
    - selector: scute.v1.GatewayService.PreviewVoid
      post: /v1/records:preview-void
      body: "*"
    - selector: scute.v1.GatewayService.VoidRecords
      post: /v1/records:void
      body: "*"
    - selector: scute.v1.GatewayService.OverruleRecord
      post: /v1/records:overrule
      body: "*"
    - selector: scute.v1.GatewayService.ListWaitingRevisions
      get: /v1/revisions:waiting
    - selector: scute.v1.GatewayService.UndoAmendment
      post: /v1/amendments/{handle}:undo
      body: "*"
    - selector: scute.v1.GatewayService.Redact
      post: /v1/records:redact
      body: "*"
    - selector: scute.v1.GatewayService.ListBounds
      get: /v1/bounds
    - selector: scute.v1.GatewayService.SetBound
      post: /v1/bounds
      body: "*"
    - selector: scute.v1.AssessmentService.Reassess
      post: /v1/assessments
      body: "*"
    - selector: scute.v1.AssessmentService.ListAssessments
      get: /v1/assessments
    - selector: scute.v1.AssessmentService.GetAssessment
      get: /v1/assessments/{name}
    - selector: scute.v1.AssessmentService.CompareAssessments
      get: /v1/assessments:compare
    - selector: scute.v1.AssessmentService.ReproduceAssessment
      post: /v1/assessments/{name}:reproduce
    - selector: scute.v1.AdminService.CreateToken
      post: /v1/tokens
      body: token
    - selector: scute.v1.AdminService.ListTokens
      get: /v1/tokens
    - selector: scute.v1.AdminService.RevokeToken
      post: /v1/tokens/{name}:revoke
    - selector: scute.v1.AdminService.PutGrant
      post: /v1/grants
      body: grant
    - selector: scute.v1.AdminService.Verify
      post: /v1/ledger:verify
    - selector: scute.v1.AdminService.ListHoles
      get: /v1/holes
    - selector: scute.v1.AdminService.SettleHole
      post: /v1/holes/{id}:settle
      body: "*"

    # popmodel
    - selector: scute.v1.PopModelService.ListLifeHistories
      get: /v1/popmodel/life-histories
    - selector: scute.v1.PopModelService.AnalyzeModel
      post: /v1/popmodel:analyze
      body: "*"
    - selector: scute.v1.PopModelService.ProjectPopulation
      post: /v1/popmodel:project
      body: "*"
    - selector: scute.v1.PopModelService.CompareSurveys
      post: /v1/popmodel:surveys
      body: "*"
    - selector: scute.v1.PopModelService.EstimateSubadults
      post: /v1/popmodel:subadults
      body: "*"
    - selector: scute.v1.PopModelService.EstimateAdultValue
      post: /v1/popmodel:adult-value
      body: "*"
    - selector: scute.v1.PopModelService.EstimateGrowthChange
      post: /v1/popmodel:growth-change
      body: "*"
    - selector: scute.v1.PopModelService.AssessYield
      post: /v1/popmodel:yield
      body: "*"
    - selector: scute.v1.PopModelService.PlanCoverage
      post: /v1/popmodel:coverage
      body: "*"

    # pva
    - selector: scute.v1.PvaService.AssessRisk
      post: /v1/pva:assess
      body: "*"

    # controlrule
    - selector: scute.v1.ControlRuleService.EvaluatePbr
      post: /v1/controlrule:pbr
      body: "*"
    - selector: scute.v1.ControlRuleService.EvaluateRvll
      post: /v1/controlrule:rvll
      body: "*"
    - selector: scute.v1.ControlRuleService.EvaluateRules
      post: /v1/controlrule:rules
      body: "*"
    - selector: scute.v1.ControlRuleService.EvaluateStrategy
      post: /v1/controlrule:evaluate
      body: "*"
    - selector: scute.v1.ControlRuleService.TuneRule
      post: /v1/controlrule:tune
      body: "*"
    - selector: scute.v1.ControlRuleService.StartSweep
      post: /v1/sweeps
      body: "*"
    - selector: scute.v1.ControlRuleService.GetSweep
      get: /v1/sweeps/{id}
    - selector: scute.v1.ControlRuleService.CancelSweep
      post: /v1/sweeps/{id}:cancel
