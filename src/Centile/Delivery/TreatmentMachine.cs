using Centile.Anatomy;

namespace Centile.Delivery;

/// <summary>A proton machine or a linac. Plans refer to it by its name.</summary>
internal abstract record TreatmentMachine(string Name)
{
    /// <summary>The calibration that its file brings along, for runs that name no other.</summary>
    public CtCalibration? CtCalibration { get; init; }
}
