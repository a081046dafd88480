using Centile.IO.Dicom;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Runs;

/// <summary>Saves results as the run folders that the command writes and compares.</summary>
public static class RunFiles
{
    /// <summary>Saves any result: its tables, its report, and its RT Plan and RT Dose where it has a plan.</summary>
    /// <param name="result">From <see cref="Planner"/>. The run names any code of your own that went into it.</param>
    /// <param name="folder">Need not exist.</param>
    /// <param name="replace">Whether a finished run in the folder may be replaced.</param>
    /// <param name="job">Gives the threads and the cancellation; null for all cores.</param>
    /// <returns>The path of the report.</returns>
    /// <exception cref="InputException">The folder is taken.</exception>
    public static string Save(PlanResult result, string folder, bool replace = false, Job? job = null) =>
        SaveAs(result, folder, label: null, replace, job);

    /// <summary>As <see cref="Save"/>, under a label.</summary>
    /// <param name="result">From <see cref="Planner"/>.</param>
    /// <param name="folder">Need not exist.</param>
    /// <param name="label">A pseudonym, which heads the report and names the run in comparisons; null for none.</param>
    /// <param name="replace">Whether a finished run in the folder may be replaced.</param>
    /// <param name="job">Gives the threads and the cancellation; null for all cores.</param>
    /// <returns>The path of the report.</returns>
    /// <exception cref="InputException">The folder is taken, or the label is not one short line.</exception>
    public static string SaveAs(PlanResult result, string folder, string? label, bool replace = false, Job? job = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(folder);
        using InvariantCulture culture = new();
        IEnumerable<ExportedDose> doses = result.Sources.Select(phase => phase.Dose).OfType<ExportedDose>();
        RunFolder.RequireOutside(
            folder,
            [
                .. result.Sources.Select(phase => (phase.Plan as ExportedPlan)?.Stored.Path),
                .. doses.SelectMany(dose => dose.Stored.Files).Select(file => file.Path),
            ]
        );
        using RunFolder claimed = RunFolder.ClaimFor(result, folder, replace, label);
        claimed.Write(result, protocolFiles: null, (job ?? new()).Workers);
        return claimed.ReportPath;
    }

    /// <summary>As <see cref="Save"/>, after checking that the result is of the case at a path.</summary>
    /// <param name="result">From <see cref="Planner"/>.</param>
    /// <param name="casePath">The export that was planned on.</param>
    /// <param name="folder">Need not exist.</param>
    /// <param name="replace">Whether a finished run in the folder may be replaced.</param>
    /// <exception cref="InputException">The folder is taken, or the result is not of this case.</exception>
    public static void Write(PlanResult result, string casePath, string folder, bool replace = false)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(casePath);
        if (DicomCase.Load(casePath).Fingerprint != result.Case.Fingerprint)
            throw new InputException($"{casePath}: the plan was made for another case. Give the one that was loaded.");
        Save(result, folder, replace);
    }
}
