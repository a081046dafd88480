using Centile.Anatomy;

namespace Centile.Delivery;

/// <summary>A proton machine or a linac.</summary>
public abstract record TreatmentMachine
{
    private protected TreatmentMachine(string name) => Name = name;

    /// <summary>What plans call it.</summary>
    public string Name { get; internal init; }

    /// <summary>The calibration that its file brings along, for runs that name no other.</summary>
    internal CtCalibration? CtCalibration { get; init; }
}
