using Centile.Delivery;
using Centile.IO.Dicom;

namespace Centile.IO.Machines;

/// <summary>
/// The machine to recompute a plan on. On a substitute, whose name is not the plan's, the plan's MU mean another dose.
/// </summary>
internal sealed record MachineChoice(TreatmentMachine Machine, bool IsSubstitute)
{
    /// <summary>The plan's own machine, if the protocol names it or it is built in.</summary>
    public static TreatmentMachine? Own(StoredPlan plan, TreatmentMachine? ofProtocol) =>
        ofProtocol is not null && IsOf(plan, ofProtocol) ? ofProtocol : MachineFile.FindBuiltIn(plan.MachineName);

    /// <summary>Only <paramref name="asked"/>, the value of <c>--machine</c>, can be a substitute.</summary>
    public static MachineChoice For(StoredPlan plan, TreatmentMachine? asked, TreatmentMachine? ofProtocol = null)
    {
        string generic = plan.IsIon ? ProtonMachine.Generic.Name : Linac.Generic.Name;
        TreatmentMachine machine = asked
            ?? Own(plan, ofProtocol)
            ?? throw new InputException(
                $"{plan.Path}: the plan is for the machine '{plan.MachineName}', which Centile does not know. "
                    + "Give its file with --machine (centile commission makes one), "
                    + $"or go on with a generic one: --machine {generic}. "
                    + "MU mean another dose on that, so evaluate then also needs --normalize."
            );
        return (machine is ProtonMachine) == plan.IsIon
            ? new(machine, !IsOf(plan, machine))
            : throw new InputException(
                $"{plan.Path}: this is a {(plan.IsIon ? "proton" : "photon")} plan, "
                    + $"which {machine.Name} cannot deliver. Use --machine {generic}, or the file of such a machine."
            );
    }

    private static bool IsOf(StoredPlan plan, TreatmentMachine machine) =>
        machine.Name.Equals(plan.MachineName, StringComparison.OrdinalIgnoreCase);
}
