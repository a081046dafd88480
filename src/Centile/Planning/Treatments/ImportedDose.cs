using Centile.Anatomy;
using Centile.Geometry;

namespace Centile.Planning;

/// <summary>
/// A <see cref="CaseDose"/> that comes from files, and so may hold several phases or need a registration.
/// </summary>
internal abstract class ImportedDose : CaseDose
{
    /// <summary>The phases of any dose, in the coordinates of a case.</summary>
    public static IReadOnlyList<DosePhase> PhasesOf(CaseDose dose, PatientCase patient)
    {
        if (dose is ImportedDose imported)
            return imported.PhasesOn(patient);
        PhaseLabel label = new(dose.Name, $"the dose {dose.Name}", dose.Fractions, dose.IsProton);
        return [new(dose, label, allowsRelative => [new(dose.ReadGy(allowsRelative))])];
    }

    /// <exception cref="InputException">A part is missing, or the case's coordinates do not match.</exception>
    public abstract IReadOnlyList<DosePhase> PhasesOn(PatientCase patient);
}

/// <summary>The dose of one phase, for all its fractions.</summary>
/// <param name="Source">This phase alone.</param>
/// <param name="Label">What is known without reading it.</param>
/// <param name="ReadGy">Gives the grids whose sum it is. Its argument is whether a dose without a unit will do.</param>
internal sealed record DosePhase(CaseDose Source, PhaseLabel Label, Func<bool, IReadOnlyList<PlacedVolume>> ReadGy)
{
    /// <summary>Whether it is no physical dose, but one that has been converted already, as to EQD2.</summary>
    public bool IsConverted { get; init; }
}
