package access

import scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"

// rule is who may make a call.
type rule struct {
	roles []scutev1.Role
	// simulates marks a call that can keep a core busy for long.
	simulates bool
	// action is what a refusal says that the caller may not do. The default names the RPC.
	action string
}

var (
	everyone  = rule{roles: []scutev1.Role{Observer, Viewer, Analyst, Admin}}
	writers   = rule{roles: []scutev1.Role{Observer, Analyst, Admin}}
	readers   = rule{roles: []scutev1.Role{Viewer, Analyst, Admin}}
	analysts  = rule{roles: []scutev1.Role{Analyst, Admin}}
	modellers = rule{roles: analysts.roles, simulates: true}
	admins    = rule{roles: []scutev1.Role{Admin}}
	askers    = rule{roles: readers.roles, simulates: true}
	// An import and its check are refused in the same words.
	importers = rule{roles: writers.roles, action: "import records"}
	voiders   = rule{roles: writers.roles, action: "void records"}
)

// policy has every RPC. One that is left out is refused to all.
var policy = map[string]rule{
	scutev1.GatewayService_PutRecord_FullMethodName:     writers,
	scutev1.GatewayService_PutRecords_FullMethodName:    writers,
	scutev1.GatewayService_StreamRecords_FullMethodName: writers,
	scutev1.GatewayService_ImportRecords_FullMethodName: importers,
	scutev1.GatewayService_CheckImport_FullMethodName:   importers,
	scutev1.GatewayService_ListRecords_FullMethodName:   everyone,
	scutev1.GatewayService_GetHistory_FullMethodName:    everyone,
	scutev1.GatewayService_ListRevisions_FullMethodName: analysts,
	scutev1.GatewayService_GetStatus_FullMethodName:     everyone,
	scutev1.GatewayService_WatchStatus_FullMethodName:   everyone,
	scutev1.GatewayService_CompareStatus_FullMethodName: askers,
	scutev1.GatewayService_WhatIf_FullMethodName:        askers,

	scutev1.GatewayService_PreviewVoid_FullMethodName:          voiders,
	scutev1.GatewayService_VoidRecords_FullMethodName:          voiders,
	scutev1.GatewayService_UndoAmendment_FullMethodName:        writers,
	scutev1.GatewayService_OverruleRecord_FullMethodName:       admins,
	scutev1.GatewayService_ListWaitingRevisions_FullMethodName: analysts,
	scutev1.GatewayService_Redact_FullMethodName:               admins,
	scutev1.GatewayService_ListBounds_FullMethodName:           admins,
	scutev1.GatewayService_SetBound_FullMethodName:             admins,

	scutev1.AssessmentService_Reassess_FullMethodName:            modellers,
	scutev1.AssessmentService_ListAssessments_FullMethodName:     readers,
	scutev1.AssessmentService_GetAssessment_FullMethodName:       readers,
	scutev1.AssessmentService_CompareAssessments_FullMethodName:  readers,
	scutev1.AssessmentService_ReproduceAssessment_FullMethodName: modellers,

	scutev1.AdminService_CreateToken_FullMethodName: admins,
	scutev1.AdminService_ListTokens_FullMethodName:  admins,
	scutev1.AdminService_RevokeToken_FullMethodName: admins,
	scutev1.AdminService_PutGrant_FullMethodName:    admins,
	scutev1.AdminService_Verify_FullMethodName:      admins,
	scutev1.AdminService_Backup_FullMethodName:      admins,
	scutev1.AdminService_ListHoles_FullMethodName:   admins,
	scutev1.AdminService_SettleHole_FullMethodName:  admins,

	scutev1.PopModelService_ListLifeHistories_FullMethodName:    analysts,
	scutev1.PopModelService_AnalyzeModel_FullMethodName:         modellers,
	scutev1.PopModelService_ProjectPopulation_FullMethodName:    modellers,
	scutev1.PopModelService_CompareSurveys_FullMethodName:       modellers,
	scutev1.PopModelService_EstimateSubadults_FullMethodName:    analysts,
	scutev1.PopModelService_EstimateAdultValue_FullMethodName:   analysts,
	scutev1.PopModelService_EstimateGrowthChange_FullMethodName: modellers,
	scutev1.PopModelService_AssessYield_FullMethodName:          modellers,
	scutev1.PopModelService_PlanCoverage_FullMethodName:         analysts,
	scutev1.PvaService_AssessRisk_FullMethodName:                modellers,

	scutev1.ControlRuleService_EvaluatePbr_FullMethodName:      analysts,
	scutev1.ControlRuleService_EvaluateRvll_FullMethodName:     analysts,
	scutev1.ControlRuleService_EvaluateRules_FullMethodName:    analysts,
	scutev1.ControlRuleService_EvaluateStrategy_FullMethodName: modellers,
	scutev1.ControlRuleService_TuneRule_FullMethodName:         modellers,
	scutev1.ControlRuleService_StartSweep_FullMethodName:       modellers,
	scutev1.ControlRuleService_GetSweep_FullMethodName:         analysts,
	scutev1.ControlRuleService_CancelSweep_FullMethodName:      analysts,
}
