from celery import Celery

app = Celery("pilotlab")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # Request threads publish through it too.
