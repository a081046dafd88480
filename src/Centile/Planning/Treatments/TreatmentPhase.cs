using Centile.Anatomy;
using Centile.Extending;

namespace Centile.Planning;

/// <summary>
/// A dose, plan or model that is delivered for some of a course's fractions, as a boost is. One that holds several
/// fraction groups gives a phase for each.
/// </summary>
public sealed class TreatmentPhase
{
    private TreatmentPhase(CaseDose? dose = null, CasePlan? plan = null, IScenarioDose? model = null) =>
        (Dose, Plan, Model) = (dose, plan, model);

    internal CaseDose? Dose { get; }

    internal CasePlan? Plan { get; }

    internal IScenarioDose? Model { get; }

    /// <summary>A dose that stays fixed in the room while the patient moves through it.</summary>
    public static TreatmentPhase Of(CaseDose dose) => new(dose: dose ?? throw new ArgumentNullException(nameof(dose)));

    /// <summary>A plan that is recomputed on the CT under each error.</summary>
    public static TreatmentPhase Of(CasePlan plan) => new(plan: plan ?? throw new ArgumentNullException(nameof(plan)));

    /// <summary>Your own model, which gives the dose of all the fractions of this phase.</summary>
    public static TreatmentPhase Of(IScenarioDose dose) =>
        new(model: dose ?? throw new ArgumentNullException(nameof(dose)));
}
