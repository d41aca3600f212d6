import uuid

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Experiment",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("browser_key", models.CharField(blank=True, max_length=64)),
                ("address_key", models.CharField(blank=True, max_length=64)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="created")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                ("kind", models.CharField(max_length=40, verbose_name="kind")),
                ("client", models.CharField(blank=True, max_length=200)),
                ("study", models.JSONField()),
                ("expires_at", models.DateTimeField(blank=True, null=True, verbose_name="expires")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("is_long", models.BooleanField(default=False, verbose_name="long run")),
                ("attempt", models.PositiveIntegerField(default=0, verbose_name="attempt")),
                ("lost_attempts", models.PositiveIntegerField(default=0)),
                ("worker", models.CharField(blank=True, max_length=255, verbose_name="worker")),
                ("progress", models.FloatField(default=0.0, verbose_name="progress")),
                ("queued_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("published_at", models.DateTimeField(blank=True, null=True)),
                ("started_at", models.DateTimeField(blank=True, null=True, verbose_name="started")),
                ("heartbeat_at", models.DateTimeField(blank=True, null=True, verbose_name="last seen")),
                ("finished_at", models.DateTimeField(blank=True, null=True, verbose_name="finished")),
                ("stored_step", models.JSONField(blank=True, null=True)),
                ("stored_headline", models.JSONField(blank=True, null=True)),
                ("stored_error", models.JSONField(blank=True, null=True)),
                ("fault", models.TextField(blank=True)),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "verbose_name": "experiment",
                "verbose_name_plural": "experiments",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("name", models.CharField(max_length=255, primary_key=True, serialize=False, verbose_name="name")),
                ("queues", models.CharField(max_length=40, verbose_name="queues")),
                ("seen_at", models.DateTimeField(verbose_name="last seen")),
            ],
            options={
                "verbose_name": "worker",
                "verbose_name_plural": "workers",
            },
        ),
        migrations.CreateModel(
            name="SharedJob",
            fields=[
                (
                    "experiment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to="simulations.experiment",
                    ),
                ),
                ("attempt", models.PositiveIntegerField()),
                ("json", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="StoredResult",
            fields=[
                (
                    "experiment",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="stored_result",
                        serialize=False,
                        to="simulations.experiment",
                    ),
                ),
                ("json", models.TextField()),
                ("tables", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="FetchedFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField()),
                ("data", models.BinaryField()),
                (
                    "experiment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fetched_files",
                        to="simulations.experiment",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SiteSettings",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("signup_open", models.BooleanField(default=True, verbose_name="anyone may sign up")),
                (
                    "anonymous_open",
                    models.BooleanField(default=True, verbose_name="anyone may run studies without an account"),
                ),
            ],
            options={
                "verbose_name": "site settings",
                "verbose_name_plural": "site settings",
                "constraints": [models.CheckConstraint(condition=models.Q(("id", 1)), name="one_site_settings_row")],
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("browser_key", models.CharField(blank=True, max_length=64)),
                ("address_key", models.CharField(blank=True, max_length=64)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="created")),
                ("name", models.CharField(max_length=255)),
                ("size_bytes", models.PositiveIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("data", models.BinaryField()),
                (
                    "owner",
                    models.ForeignKey(
                        blank=True,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="owner",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "base_manager_name": "objects",
            },
        ),
        migrations.AddField(
            model_name="experiment",
            name="uploads",
            field=models.ManyToManyField(blank=True, related_name="experiments", to="simulations.upload"),
        ),
        migrations.CreateModel(
            name="SharedStep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=100)),
                ("is_finished", models.BooleanField(default=False)),
                ("worker", models.CharField(blank=True, max_length=255)),
                ("held_until", models.DateTimeField(blank=True, null=True)),
                ("payload", models.TextField()),
                ("output", models.TextField(blank=True)),
                (
                    "job",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="simulations.sharedjob"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="upload",
            index=models.Index(fields=["browser_key", "-created_at"], name="upload_by_browser"),
        ),
        migrations.AddIndex(
            model_name="upload",
            index=models.Index(fields=["-created_at"], name="upload_by_age"),
        ),
        migrations.AddIndex(
            model_name="upload",
            index=models.Index(fields=["owner", "-created_at"], name="upload_by_owner"),
        ),
        migrations.AddConstraint(
            model_name="upload",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("browser_key", ""), ("owner__isnull", False)),
                    models.Q(("owner__isnull", True), models.Q(("browser_key", ""), _negated=True)),
                    _connector="OR",
                ),
                name="upload_has_one_owner",
            ),
        ),
        migrations.AddIndex(
            model_name="experiment",
            index=models.Index(fields=["browser_key", "-created_at"], name="experiment_by_browser"),
        ),
        migrations.AddIndex(
            model_name="experiment",
            index=models.Index(fields=["-created_at"], name="experiment_by_age"),
        ),
        migrations.AddIndex(
            model_name="experiment",
            index=models.Index(fields=["owner", "-created_at", "expires_at"], name="experiment_by_owner"),
        ),
        migrations.AddIndex(
            model_name="experiment",
            index=models.Index(fields=["state", "-created_at"], name="experiment_by_state"),
        ),
        migrations.AddIndex(
            model_name="experiment",
            index=models.Index(fields=["expires_at"], name="experiment_by_expiry"),
        ),
        migrations.AddConstraint(
            model_name="experiment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("browser_key", ""), ("owner__isnull", False)),
                    models.Q(("owner__isnull", True), models.Q(("browser_key", ""), _negated=True)),
                    _connector="OR",
                ),
                name="experiment_has_one_owner",
            ),
        ),
        migrations.AddIndex(
            model_name="sharedstep",
            index=models.Index(condition=models.Q(("is_finished", False)), fields=["job"], name="unfinished_steps"),
        ),
        migrations.AddConstraint(
            model_name="sharedstep",
            constraint=models.UniqueConstraint(fields=("job", "key"), name="one_step_for_each_key"),
        ),
    ]
