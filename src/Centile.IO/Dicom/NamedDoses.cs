namespace Centile.IO.Dicom;

/// <summary>
/// Finds the courses that some named dose files stand for. The dose of a beam or of a fraction group brings the rest of
/// its plan's along. That rest and the plan lie in the export, or beside a file that is outside it.
/// </summary>
internal static class NamedDoses
{
    public static IEnumerable<CourseDose> Courses(
        string[] paths,
        IReadOnlyList<StoredDose> doses,
        IReadOnlyList<StoredPlan> plans
    )
    {
        StoredDose[] named =
        [
            .. paths.Select(path => new StoredDose(Catalogue.Single(path, ObjectKind.Dose, "RT Dose").File)),
        ];
        if (named.GroupBy(dose => dose.Sha256).FirstOrDefault(same => same.Count() > 1) is { } repeated)
            throw new InputException($"{repeated.Last().Path}: this dose is given twice. Give each phase once.");

        bool LacksPlan(StoredDose dose) => dose.PlanReferences.Any(wanted => plans.All(plan => plan.Uid != wanted.Uid));
        static IEnumerable<FileEntry> Beside(IEnumerable<StoredDose> files, ObjectKind kind) =>
            files.SelectMany(dose => Catalogue.Beside(dose.Path, kind)).Distinct();

        StoredPlan[] allPlans =
        [
            .. plans,
            .. Beside(named.Where(LacksPlan), ObjectKind.Plan).Select(file => new StoredPlan(file)),
        ];
        StoredDose[] partial = Array.FindAll(named, dose => dose.IsOfOneGroup || dose.GroupNumber is not null);
        IEnumerable<StoredDose> outside = partial.Where(dose =>
            dose.PlanUid is not "" && doses.All(own => own.Sha256 != dose.Sha256)
        );
        IEnumerable<StoredDose> pool = partial is []
            ? []
            : partial
                .Concat(doses)
                .Concat(Beside(outside, ObjectKind.Dose).Select(file => new StoredDose(file)))
                .Where(dose => !dose.HoldsNoGrid);
        List<CourseDose> completed = CourseDose.Among([.. pool.DistinctBy(dose => dose.Sha256)], allPlans, named);

        CourseDose CourseOf(StoredDose dose) =>
            completed.Find(course => course.Files.Contains(dose)) ?? CourseDose.Among([dose], allPlans)[0];
        return named.Select(CourseOf).Distinct();
    }
}
