package e2e

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	appsv1 "k8s.io/api/apps/v1"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	psa "k8s.io/pod-security-admission/api"
	"k8s.io/pod-security-admission/policy"
	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/kyaml/filesys"
)

// manifests is a rendered overlay.
type manifests []runtime.Object

// render fails on a field that Kubernetes does not know.
func render(t *testing.T, overlay string) (m manifests) {
	scheme := runtime.NewScheme()
	kinds := runtime.NewSchemeBuilder(
		appsv1.AddToScheme, batchv1.AddToScheme, corev1.AddToScheme, networkingv1.AddToScheme, policyv1.AddToScheme)
	require.NoError(t, kinds.AddToScheme(scheme))
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
	kustomizing.Lock()
	defer kustomizing.Unlock()
	kustomizer := krusty.MakeKustomizer(krusty.MakeDefaultOptions())
	resources, err := kustomizer.Run(filesys.MakeFsOnDisk(), "../deploy/k8s/overlays/"+overlay)
	require.NoError(t, err)
	for _, r := range resources.Resources() {
		object, _, err := decoder.Decode([]byte(r.MustYaml()), nil, nil)
		require.NoError(t, err, r.CurId())
		m = append(m, object)
	}
	return m
}

// kustomizing guards the schema that kustomize keeps in a global.
var kustomizing sync.Mutex

// objects returns those of a kind in a namespace.
func objects[T metav1.Object](m manifests, namespace string) (all []T) {
	for _, o := range m {
		if o, ok := o.(T); ok && o.GetNamespace() == namespace {
			all = append(all, o)
		}
	}
	return all
}

// workload is a Deployment, a StatefulSet, or a CronJob. The last has no replicas.
type workload struct {
	corev1.PodTemplateSpec
	replicas int32
}

func (m manifests) workloads() (all []workload) {
	for _, o := range m {
		var w workload
		switch o := o.(type) {
		case *appsv1.Deployment:
			w = workload{o.Spec.Template, *o.Spec.Replicas}
		case *appsv1.StatefulSet:
			w = workload{o.Spec.Template, *o.Spec.Replicas}
			for _, claim := range o.Spec.VolumeClaimTemplates {
				// Each pod has a claim of its own, so there is no name yet.
				source := corev1.VolumeSource{PersistentVolumeClaim: &corev1.PersistentVolumeClaimVolumeSource{}}
				w.Spec.Volumes = append(w.Spec.Volumes, corev1.Volume{Name: claim.Name, VolumeSource: source})
			}
		case *batchv1.CronJob:
			w = workload{o.Spec.JobTemplate.Spec.Template, 0}
		default:
			continue
		}
		w.Name, w.Namespace = o.(metav1.Object).GetName(), o.(metav1.Object).GetNamespace()
		all = append(all, w)
	}
	return all
}

func (w workload) is(t *testing.T, selector *metav1.LabelSelector) bool {
	s, err := metav1.LabelSelectorAsSelector(selector)
	require.NoError(t, err)
	return s.Matches(labels.Set(w.Labels))
}

// allows reports whether the network policies of both ends let a connection through.
// No namespace has a client's label.
func (m manifests) allows(t *testing.T, from, to workload, port int) (allowed bool) {
	type peer = networkingv1.NetworkPolicyPeer
	isPort := func(p networkingv1.NetworkPolicyPort) bool { return p.Port.IntValue() == port }
	passes := func(own, other workload, peers []peer, ports []networkingv1.NetworkPolicyPort) bool {
		isOther := func(p peer) bool { return own.Namespace == other.Namespace && other.is(t, p.PodSelector) }
		return slices.ContainsFunc(ports, isPort) && (peers == nil || slices.ContainsFunc(peers, isOther))
	}
	var out, in bool
	for _, p := range objects[*networkingv1.NetworkPolicy](m, from.Namespace) {
		for _, rule := range p.Spec.Egress {
			out = out || from.is(t, &p.Spec.PodSelector) && passes(from, to, rule.To, rule.Ports)
		}
	}
	for _, p := range objects[*networkingv1.NetworkPolicy](m, to.Namespace) {
		for _, rule := range p.Spec.Ingress {
			in = in || to.is(t, &p.Spec.PodSelector) && passes(to, from, rule.From, rule.Ports)
		}
	}
	return out && in
}

func TestTheManifestsAreValidAndRestricted(t *testing.T) {
	t.Parallel()
	checks, err := policy.NewEvaluator(policy.DefaultChecks(), nil)
	require.NoError(t, err)
	restricted := psa.LevelVersion{Level: psa.LevelRestricted, Version: psa.LatestVersion()}
	deniesAll := func(p *networkingv1.NetworkPolicy) bool {
		return p.Spec.PodSelector.Size() == 0 && len(p.Spec.PolicyTypes) == 2
	}
	for overlay, count := range map[string]int{"one-region": 9, "two-regions": 19} {
		m := render(t, overlay)
		require.Len(t, m.workloads(), count)
		for _, namespace := range objects[*corev1.Namespace](m, "") {
			assert.Equal(t, "restricted", namespace.Labels[psa.EnforceLevelLabel])
			policies := objects[*networkingv1.NetworkPolicy](m, namespace.Name)
			assert.True(t, slices.ContainsFunc(policies, deniesAll), "%s denies traffic by default", namespace.Name)
			assert.Empty(t, objects[*corev1.Secret](m, namespace.Name))
		}
		for _, w := range m.workloads() {
			verdict := policy.AggregateCheckResults(checks.EvaluatePod(restricted, &w.ObjectMeta, &w.Spec))
			assert.True(t, verdict.Allowed, "%s: %s", w.Name, verdict.ForbiddenDetail())
			for _, c := range slices.Concat(w.Spec.InitContainers, w.Spec.Containers) {
				assert.NotZero(t, c.Resources.Requests.Cpu().MilliValue(), w.Name)
				assert.NotZero(t, c.Resources.Limits.Memory().Value(), w.Name)
			}
		}
	}
}

func TestThePodsOutlastTheLossOfANode(t *testing.T) {
	t.Parallel()
	m := render(t, "two-regions")
	for _, w := range m.workloads() {
		main := w.Spec.Containers[0]
		assert.Equal(t, w.replicas > 0, main.ReadinessProbe != nil && main.LivenessProbe != nil, w.Name)
		budgeted := slices.ContainsFunc(objects[*policyv1.PodDisruptionBudget](m, w.Namespace),
			func(b *policyv1.PodDisruptionBudget) bool { return w.is(t, b.Spec.Selector) })
		assert.Equal(t, w.replicas > 1, budgeted, "the disruption budget of %s", w.Name)
		spread := slices.ContainsFunc(w.Spec.TopologySpreadConstraints, func(c corev1.TopologySpreadConstraint) bool {
			return c.TopologyKey == corev1.LabelTopologyZone && w.is(t, c.LabelSelector)
		})
		assert.Equal(t, w.replicas > 1, spread, "the spread of %s over zones", w.Name)
	}
}

// The processes of the other tests share this machine's, so they cannot show this.
func TestASidecarCanSignalItsServer(t *testing.T) {
	t.Parallel()
	for _, w := range render(t, "two-regions").workloads() {
		isNATS := strings.HasPrefix(w.Spec.Containers[0].Image, "nats:")
		assert.Equal(t, isNATS, w.Spec.ShareProcessNamespace != nil && *w.Spec.ShareProcessNamespace, w.Name)
	}
}

func TestThereIsOneImageOfScuteAndTheTestedOneOfNATS(t *testing.T) {
	t.Parallel()
	var images []string
	for _, w := range slices.Concat(render(t, "one-region"), render(t, "two-regions")).workloads() {
		for _, c := range slices.Concat(w.Spec.InitContainers, w.Spec.Containers) {
			images = append(images, c.Image)
		}
	}
	slices.Sort(images)
	images = slices.Compact(images)
	require.Len(t, images, 2)
	assert.Equal(t, "nats:"+server.VERSION, images[0])
	assert.Regexp(t, `^scute:v\d`, images[1])
}

func TestTheNetworkPoliciesAllowOnlyWhatIsNeeded(t *testing.T) {
	t.Parallel()
	m := render(t, "two-regions")
	var allowed []string
	for _, from := range m.workloads() {
		for _, to := range m.workloads() {
			for _, port := range to.Spec.Containers[0].Ports {
				if from.Namespace != "scute-west" && m.allows(t, from, to, int(port.ContainerPort)) {
					allowed = append(allowed, from.Name+" > "+to.Name+":"+port.Name)
				}
			}
		}
	}
	assert.ElementsMatch(t, []string{
		"gateway > nats:client", "popmodel > nats:client", "pva > nats:client", "controlrule > nats:client",
		"nats > nats:cluster", "nats > hub:leaf", "reassess > gateway:grpc",
		"backup > nats:client", "verify > nats:client", "recovery > nats:client",
	}, allowed)
}
